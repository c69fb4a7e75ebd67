#include <acute/base/resources.h>

#include <sys/resource.h>
#include <unistd.h>

namespace acute {

double peak_memory_mb() {
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

void require_memory(std::size_t bytes) {
  ::operator delete(::operator new(bytes));
}

std::uint64_t installed_memory() {
  return static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
}

} // namespace acute
