// The memory that a run takes.
#pragma once

#include <cstdint>

namespace acute {

/// This process's largest resident size so far.
double peak_memory_mb();

/// std::bad_alloc unless this much can be allocated: for a library that would abort.
void require_memory(std::size_t bytes);

/// The memory of this node, in bytes.
std::uint64_t installed_memory();

} // namespace acute
