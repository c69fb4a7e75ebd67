# The libraries that Acute calls directly. Trilinos, p4est and METIS come through deal.II.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(nlohmann_json 3.9 REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/file_libraries.cmake)

# deal.II's own setup macro would add its compiler flags to ours; this target takes only what linking needs.
if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug")
  set(deal_ii_build DEBUG)
else()
  set(deal_ii_build RELEASE)
  if(CMAKE_BUILD_TYPE STREQUAL "Debug")
    message(WARNING "This deal.II has no debug library, so neither its assertions nor Acute's are checked.")
  endif()
endif()
include(${DEAL_II_TARGET_CONFIG})
add_library(acute_deal_ii INTERFACE)
target_include_directories(acute_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(acute_deal_ii INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${deal_ii_build}})
target_link_libraries(acute_deal_ii INTERFACE ${DEAL_II_TARGET_${deal_ii_build}})
# deal.II's headers insist on the vector width that the library was built with.
separate_arguments(machine_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${deal_ii_build}}")
list(FILTER machine_flags INCLUDE REGEX "^-[mx]")
target_compile_options(acute_deal_ii INTERFACE ${machine_flags})

include(${CMAKE_CURRENT_LIST_DIR}/muparser.cmake)
