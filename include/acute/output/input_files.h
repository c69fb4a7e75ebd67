// The files that a run reads, known by their identity and not by their path: a link or "../" is the same
// file.
#pragma once

#include <acute/base/files.h>

#include <set>
#include <vector>

namespace acute::output {

class InputFiles {
public:
  void add(const std::vector<Path> &paths);

  /// With all links resolved.
  const std::set<Path> &paths() const { return paths_; }
  bool has(const Path &file) const;
  /// Whether one lies in this folder, at any depth.
  bool any_within(const Path &folder) const;

private:
  using Identity = std::pair<std::uint64_t, std::uint64_t>; ///< device and inode
  static Identity identity(const Path &path);

  std::set<Path> paths_;
  std::set<Identity> files_, folders_;
};

} // namespace acute::output
