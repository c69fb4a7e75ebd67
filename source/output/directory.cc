#include <acute/output/directory.h>

#include "result_folders.h"

#include <acute/base/text.h>
#include <acute/output/report_json.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <regex>

namespace acute::output {
namespace {

namespace fs = std::filesystem;

constexpr const char *status_name = "status.json", *log_name = "log.txt", *parameters_name = "parameters.prm";

/// Statuses are written ahead, so that a full disk or a signal handler can still rename one into place.
constexpr const char *ready_failed = ".failed", *ready_stopped = ".stopped";

Path earlier_version(const Path &folder, const std::string &name) {
  return folder / (".acute-earlier-" + name);
}

} // namespace

bool is_file_of_series(const std::string &name) {
  static const std::regex names(
      R"((state-\d+(\.\d+)?\.p?vtu|history\.csv|points\.csv|budget\.csv)(\.acute-partial)?)");
  return std::regex_match(name, names);
}

OutputDirectory::OutputDirectory(Path path, const std::vector<Path> &inputs, Context &context)
    : context_(context), path_(std::move(path)) {
  context_.comm.on_root([&] {
    inputs_.add(inputs);
    open();
  });
}

OutputDirectory::~OutputDirectory() {
  if (lock_ >= 0)
    ::close(lock_);
}

void OutputDirectory::open() {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error == std::errc::no_space_on_device)
    throw fs::filesystem_error("", path_, error);
  if (error || ::access(path_.c_str(), W_OK) != 0)
    throw InputError(path_.string(),
                     "this cannot be the Output directory (" +
                         (error ? error.message() : "it is not writable") + ")",
                     "Choose a folder that you may write to");
  // A file system without locks is not an error.
  lock_ = ::open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  if (::flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError(path_.string(), "another run of Acute is writing to this Output directory",
                     "Wait for it, or choose another directory");
  ours_ = read_list(path_);
  check_not_input(status_name);
  fs::remove_all(staging());
  try {
    take_over(status_name);
    write_file(path_ / status_name, status_json("running", std::nullopt, ""));
    fs::create_directory(staging());
    write_file(staging() / ready_failed, status_json("failed", static_cast<int>(ExitCode::failure), ""));
    write_file(staging() / ready_stopped, status_json("stopped", static_cast<int>(ExitCode::stopped), ""));
  } catch (...) {
    // No status is better than an earlier run's.
    if (ours_.count(status_name) > 0)
      fs::remove(path_ / status_name, error);
    throw;
  }
  status_on_stop_.emplace(staging() / ready_stopped, path_ / status_name);
}

bool OutputDirectory::is_ours(const std::string &name) const {
  return ours_.count(name) > 0 && is_there(path_ / name);
}

bool OutputDirectory::has_results() const {
  return is_ours("report.json") || std::any_of(ours_.begin(), ours_.end(), [&](const std::string &name) {
           return fs::is_directory(path_ / name) && is_there(path_ / name / "report.json");
         });
}

void OutputDirectory::take_over(const std::string &name) {
  check_not_input(name);
  of_this_run_.insert(name);
  if (ours_.count(name) > 0)
    return;
  if (is_there(path_ / name))
    set_aside(path_ / name, context_.log);
  ours_.insert(name);
  write_list(path_, ours_);
}

void OutputDirectory::stage(const std::string &name, const std::string &content) {
  context_.comm.on_root([&] { write_file(staging() / name, content); });
}

void OutputDirectory::claim(const std::string &name, bool restorable) {
  context_.comm.on_root([&] {
    if (restorable && is_ours(name) && !is_there(earlier_version(path_, name)))
      write_file(earlier_version(path_, name), read_file(path_ / name));
    if (restorable)
      restorable_.push_back(name);
    take_over(name);
  });
}

void OutputDirectory::adopt(const std::string &name) {
  context_.comm.on_root([&] {
    of_this_run_.insert(name);
    if (ours_.insert(name).second)
      write_list(path_, ours_);
  });
}

void OutputDirectory::check_not_input(const Path &name) const {
  // A folder of the user's would be set aside, with all that is in it.
  const Path top = *name.begin();
  const bool is_moved = ours_.count(top.string()) == 0 && inputs_.any_within(path_ / top);
  if (is_moved || inputs_.has(path_ / name))
    throw InputError(
        (path_ / (is_moved ? top : name)).string(),
        std::string(is_moved ? "this folder holds an input of the run, and" : "this input of the run") +
            " would be replaced by its output",
        "Choose another Output directory, or copy the file elsewhere");
}

void OutputDirectory::disown(const Path &file) {
  const Path folder = file.parent_path();
  if (fs::equivalent(folder, path_))
    ours_.erase(file.filename().string());
  if (std::set<std::string> listed = read_list(folder); listed.erase(file.filename().string()) > 0)
    write_list(folder, listed);
}

void OutputDirectory::protect(const std::vector<Path> &inputs, const std::vector<Path> &outputs) {
  context_.comm.on_root([&] {
    inputs_.add(inputs);
    for (const Path &name : outputs)
      check_not_input(name);
    const Path here = fs::canonical(path_);
    for (const Path &input : inputs_.paths())
      if (std::mismatch(here.begin(), here.end(), input.begin(), input.end()).first == here.end() &&
          input != here / parameters_name)
        disown(input);
  });
}

void OutputDirectory::stage_parameters(const std::string &content) {
  context_.comm.on_root([&] {
    if (!inputs_.has(path_ / parameters_name))
      return write_file(staging() / parameters_name, content);
    if (read_file(path_ / parameters_name) == content) {
      of_this_run_.insert(parameters_name);
      return;
    }
    disown(path_ / parameters_name);
    std::string name = "parameters-used.prm";
    for (int k = 2; inputs_.has(path_ / name); ++k)
      name = "parameters-used-" + std::to_string(k) + ".prm";
    write_file(staging() / name, content);
    context_.log.warning((path_ / parameters_name).string() +
                         " is an input of this run, and stays as it is. The values used are in " + name +
                         ".");
  });
}

void OutputDirectory::claim_for_study(const std::string &name, bool keep,
                                      const std::vector<std::string> &to_copy) {
  context_.comm.on_root([&] {
    const bool existed = is_ours(name);
    take_over(name);
    if (!keep)
      remove_results(path_ / name, inputs_);
    if (!keep || existed)
      return;
    std::set<std::string> copied;
    std::copy_if(to_copy.begin(), to_copy.end(), std::inserter(copied, copied.end()),
                 [&](const std::string &folder) { return is_ours(folder); });
    fs::create_directory(path_ / name);
    write_list(path_ / name, copied);
    for (const std::string &folder : copied)
      copy_results(path_ / folder, path_ / name / folder);
  });
}

void OutputDirectory::stage_from(const std::string &folder, const std::vector<std::string> &names) {
  context_.comm.on_root([&] {
    for (const std::string &name : names)
      fs::rename(path_ / folder / name, staging() / name);
    of_this_run_.erase(folder);
  });
}

void OutputDirectory::finish(ExitCode code) {
  // A signal must not leave the results half replaced, and there is nothing left for it to stop.
  const signals::Deferral deferral;
  context_.comm.on_root([&] {
    write_file(staging() / log_name, context_.log.transcript());
    write_file(staging() / status_name, status_json("finished", static_cast<int>(code), ""));
    std::vector<std::string> staged;
    for (const fs::directory_entry &entry : fs::directory_iterator(staging()))
      if (const std::string name = entry.path().filename().string(); name[0] != '.' && name != status_name)
        staged.push_back(name);
    // Pieces go before the index that names them.
    std::sort(staged.begin(), staged.end());
    for (const std::string &name : staged)
      check_not_input(name);
    for (const std::string &name : staged)
      take_over(name);

    status_on_stop_.reset();
    for (const std::string &name : staged)
      if (fs::is_directory(staging() / name)) {
        remove_results(path_ / name, inputs_);
        merge_folder(staging() / name, path_ / name, context_.log);
      } else {
        fs::rename(staging() / name, path_ / name);
      }
    for (auto name = ours_.begin(); name != ours_.end();) {
      fs::remove(earlier_version(path_, *name));
      fs::remove(path_ / (*name + std::string(AtomicFile::suffix)));
      const bool stale = of_this_run_.count(*name) == 0;
      if (stale)
        remove_results(path_ / *name, inputs_);
      name = stale ? ours_.erase(name) : std::next(name);
    }
    write_list(path_, ours_);
    fs::rename(staging() / status_name, path_ / status_name);
    fs::remove_all(staging());
  });
}

void OutputDirectory::abandon(const Error &error) noexcept {
  if (!context_.comm.is_root())
    return;
  const bool stopped = error.code() == ExitCode::stopped;
  const auto attempt = [](const auto &action) {
    try {
      action();
    } catch (const std::exception &) {
      // The message on the terminal still tells what happened.
    }
  };
  attempt([&] { fs::rename(staging() / (stopped ? ready_stopped : ready_failed), path_ / status_name); });
  attempt([&] { fs::remove_all(staging()); });
  for (const std::string &name : restorable_)
    if (!stopped)
      attempt([&] { fs::rename(earlier_version(path_, name), path_ / name); });
  attempt([&] {
    write_file(path_ / status_name,
               status_json(stopped ? "stopped" : "failed", static_cast<int>(error.code()), error.what(),
                           context_.log.transcript()));
  });
  attempt([&] {
    // The log of the last finished run belongs to its results.
    if (has_results() || (is_there(path_ / log_name) && !is_ours(log_name)))
      return;
    take_over(log_name);
    write_file(path_ / log_name, context_.log.transcript() + to_utf8(error.what()) + "\n");
  });
}

} // namespace acute::output
