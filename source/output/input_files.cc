#include <acute/output/input_files.h>

#include <sys/stat.h>

namespace acute::output {

/// Zero for what does not exist.
InputFiles::Identity InputFiles::identity(const Path &path) {
  struct stat status {};
  return ::stat(path.c_str(), &status) == 0 ? Identity(status.st_dev, status.st_ino) : Identity();
}

void InputFiles::add(const std::vector<Path> &paths) {
  for (const Path &path : paths) {
    std::error_code error;
    const Path real = std::filesystem::canonical(path, error);
    if (error || !paths_.insert(real).second)
      continue;
    files_.insert(identity(real));
    for (Path folder = real.parent_path(); folders_.insert(identity(folder)).second;)
      folder = folder.parent_path();
  }
}

bool InputFiles::has(const Path &file) const {
  return files_.count(identity(file)) > 0;
}

bool InputFiles::any_within(const Path &folder) const {
  return folders_.count(identity(folder)) > 0;
}

} // namespace acute::output
