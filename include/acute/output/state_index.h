// solution.pvd, which grows with a run and can be read at any moment.
#pragma once

#include <acute/base/files.h>

#include <vector>

namespace acute::output {

/// A state costs the same however many there are: its entry goes into blank space before the closing tags.
/// The file is replaced as a whole only when that space is used up, and then gets as much again.
class StateIndex {
public:
  /// The time, and the path of a file that is complete.
  using Entry = std::pair<double, std::string>;

  /// Writes nothing yet.
  explicit StateIndex(Path path, std::vector<Entry> entries = {});

  void add(const Entry &entry);

  /// Replaces the file by one without blank space.
  void write_compact();

private:
  void write_with_room();
  bool insert(const std::string &line);

  Path path_;
  std::vector<Entry> entries_;
  std::size_t room_start_ = 0, room_end_ = 0, file_size_ = 0; ///< in bytes
};

} // namespace acute::output
