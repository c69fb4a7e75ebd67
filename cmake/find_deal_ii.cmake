# Finds deal.II, takes its compilers, and names every feature that it lacks.
find_package(deal.II 9.4.0 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 or later was not found. Pass -DDEAL_II_DIR=/path/to/deal.II, "
    "or on Debian run scripts/install-packages.")
endif()

set(missing_features "")
foreach(feature MPI P4EST TRILINOS METIS LAPACK ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    list(APPEND missing_features DEAL_II_WITH_${feature})
  endif()
endforeach()
if(missing_features)
  list(JOIN missing_features ", " missing_features)
  message(FATAL_ERROR
    "The deal.II in ${DEAL_II_PATH} lacks features that Acute needs: ${missing_features}. "
    "Configure deal.II with them switched on, or point DEAL_II_DIR at another installation.")
endif()

if(NOT DEFINED CMAKE_CXX_COMPILER)
  set(CMAKE_CXX_COMPILER ${DEAL_II_CXX_COMPILER} CACHE STRING "C++ compiler")
endif()
if(NOT DEFINED CMAKE_C_COMPILER AND DEAL_II_C_COMPILER)
  set(CMAKE_C_COMPILER ${DEAL_II_C_COMPILER} CACHE STRING "C compiler")
endif()
