#include <acute/output/state_index.h>

#include <acute/output/vtu.h>

#include <fstream>

namespace acute::output {

StateIndex::StateIndex(Path path, std::vector<Entry> entries)
    : path_(std::move(path)), entries_(std::move(entries)) {}

void StateIndex::add(const Entry &entry) {
  entries_.push_back(entry);
  if (!insert(pvd_line(entry.first, entry.second)))
    write_with_room();
}

void StateIndex::write_compact() {
  write_file(path_, pvd_text(entries_));
  room_start_ = room_end_ = 0;
}

void StateIndex::write_with_room() {
  std::string text = pvd_text(entries_);
  const std::size_t start = text.rfind("</Collection>"), room = text.size();
  write_file(path_, text.insert(start, room, ' '));
  room_start_ = start;
  room_end_ = start + room;
  file_size_ = text.size();
}

/// False if there is no room, or if the file is no longer the one that was written.
bool StateIndex::insert(const std::string &line) {
  std::error_code error;
  if (room_start_ + line.size() > room_end_ || std::filesystem::file_size(path_, error) != file_size_)
    return false;
  std::fstream file(path_, std::ios::binary | std::ios::in | std::ios::out);
  // Without its "<", any part of the line is plain text to XML. So that byte comes last, and neither a reader
  // nor a kill can find half an element.
  const auto start = static_cast<std::streamoff>(room_start_);
  file.seekp(start + 1) << std::string_view(line).substr(1) << std::flush;
  file.seekp(start) << line.front();
  file.close();
  room_start_ += line.size();
  return !file.fail();
}

} // namespace acute::output
