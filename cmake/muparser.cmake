# Acute calls the muparser that deal.II has, bundled or not: two copies in one process would share their static
# objects, and destroy them twice. deal.II does not install the header of its bundled copy.
string(CONCAT muparser_remedy
  "Install muparser (Debian's libmuparser-dev), or for the copy that deal.II bundles, pass "
  "-DMUPARSER_INCLUDE_DIR=DEAL_II_SOURCE/bundled/muparser_VERSION/include.")
find_path(MUPARSER_INCLUDE_DIR muParser.h HINTS ${DEAL_II_INCLUDE_DIRS})
if(NOT EXISTS ${MUPARSER_INCLUDE_DIR}/muParser.h)
  message(FATAL_ERROR "muParser.h was not found. ${muparser_remedy}")
endif()

if(DEAL_II_WITH_MUPARSER)
  set(muparser_library ${DEAL_II_TARGET_${deal_ii_build}})
else()
  find_library(MUPARSER_LIBRARY muparser HINTS ${MUPARSER_INCLUDE_DIR}/../lib REQUIRED)
  set(muparser_library ${MUPARSER_LIBRARY})
endif()

# The header fixes the layout of the library's classes, so both must be of one version.
include(CheckCXXSourceRuns)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_INCLUDES ${MUPARSER_INCLUDE_DIR})
set(CMAKE_REQUIRED_LIBRARIES ${muparser_library})
check_cxx_source_runs([[
#include <muParser.h>
#include <string>
int main() {
  const auto number = [](const std::string &version) { return version.substr(0, version.find(' ')); };
  return number(mu::Parser().GetVersion(mu::pviBRIEF)) != number(mu::ParserVersion);
}]] ACUTE_MUPARSER_MATCHES)
cmake_pop_check_state()
if(NOT ACUTE_MUPARSER_MATCHES)
  unset(ACUTE_MUPARSER_MATCHES CACHE)
  message(FATAL_ERROR
    "${MUPARSER_INCLUDE_DIR}/muParser.h is not of the muparser version in ${muparser_library}. ${muparser_remedy}")
endif()
