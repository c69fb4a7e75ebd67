# Says what the compiler lacks, before the first source file would.
include(CheckCXXSourceCompiles)
include(CheckLinkerFlag)

check_cxx_source_compiles([[
#include <charconv>
#include <filesystem>
int main() {
  char text[32];
  double value = 0;
  std::from_chars(text, std::to_chars(text, text + 32, 0.5).ptr, value);
  return std::filesystem::exists(text);
}]] ACUTE_HAVE_CXX17_LIBRARY)
if(NOT ACUTE_HAVE_CXX17_LIBRARY)
  unset(ACUTE_HAVE_CXX17_LIBRARY CACHE)
  message(FATAL_ERROR
    "The compiler ${CMAKE_CXX_COMPILER} (${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}) is too old: Acute "
    "needs C++17 with std::from_chars for double, as in the library of GCC 11 or later. Load a newer compiler, "
    "with a deal.II that was built by it, and configure in an empty build folder.")
endif()

# deal.II passes the linker that it was built with on to every program that uses it.
if(DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=([a-z]+)")
  set(deal_ii_linker ${CMAKE_MATCH_0})
  set(linker_name ${CMAKE_MATCH_1})
  check_linker_flag(CXX ${deal_ii_linker} ACUTE_HAVE_LINKER)
  if(NOT ACUTE_HAVE_LINKER)
    unset(ACUTE_HAVE_LINKER CACHE)
    message(FATAL_ERROR
      "deal.II links with ${linker_name}, which is not installed. Install it; on Debian, run scripts/install-packages.")
  endif()
endif()
