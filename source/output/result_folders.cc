#include "result_folders.h"

#include <acute/base/text.h>
#include <acute/output/directory.h>

#include <sstream>

namespace acute::output {
namespace {

namespace fs = std::filesystem;

constexpr const char *list_name = ".acute-files", *list_header = "Files that Acute wrote here, format 1";

bool is_folder(const Path &path) {
  return fs::is_directory(fs::symlink_status(path));
}

/// All at once, so that they may be removed on the way.
std::vector<Path> entries_of(const Path &folder) {
  return {fs::directory_iterator(folder), {}};
}

} // namespace

bool is_there(const Path &path) {
  return fs::exists(fs::symlink_status(path));
}

std::set<std::string> read_list(const Path &folder) {
  std::set<std::string> names;
  if (!fs::is_regular_file(folder / list_name))
    return names;
  std::istringstream lines(read_file(folder / list_name));
  std::string line;
  std::getline(lines, line);
  while (std::getline(lines, line))
    if (!line.empty() && line[0] != '.' && line.find('/') == std::string::npos)
      names.insert(line);
  return names;
}

void write_list(const Path &folder, const std::set<std::string> &names) {
  write_file(folder / list_name, list_header + ("\n" + join({names.begin(), names.end()}, "\n")) + "\n");
}

void set_aside(const Path &path, Log &log) {
  Path spare = path.string() + ".kept";
  for (int k = 2; is_there(spare); ++k)
    spare = path.string() + ".kept" + std::to_string(k);
  fs::rename(path, spare);
  log.warning(path.string() + " was not written by Acute, or has served as an input, and is now " +
              spare.filename().string() + ".");
}

void remove_results(const Path &path, const InputFiles &inputs) {
  if (!is_folder(path)) {
    if (!inputs.has(path))
      fs::remove(path);
    return;
  }
  // A folder without a list holds the states of a series.
  const std::set<std::string> listed = read_list(path);
  for (const Path &entry : entries_of(path))
    if (const std::string name = entry.filename().string();
        listed.count(name) > 0 || name == list_name || (listed.empty() && is_file_of_series(name)))
      remove_results(entry, inputs);
  if (fs::is_empty(path))
    fs::remove(path);
}

void copy_results(const Path &from, const Path &to) {
  const std::set<std::string> listed = read_list(from);
  fs::create_directories(to);
  write_list(to, listed);
  for (const std::string &name : listed)
    if (is_there(from / name))
      fs::copy(from / name, to / name, fs::copy_options::recursive | fs::copy_options::overwrite_existing);
}

void merge_folder(const Path &from, const Path &to, Log &log) {
  if (is_there(to) && !(is_folder(from) && is_folder(to)))
    set_aside(to, log);
  if (!is_there(to))
    return fs::rename(from, to);
  for (const Path &entry : entries_of(from))
    merge_folder(entry, to / entry.filename(), log);
  fs::remove(from);
}

} // namespace acute::output
