# A full deal.II loads Gmsh, OpenCASCADE and Assimp, for its CAD and mesh files, and with them many libraries that
# Acute never calls: half of the start-up. One small library answers to their names in a folder that only the
# program searches. Without that folder, the loader finds the real ones. PETSc must stay: its headers wrap
# deal.II's MPI calls.
option(ACUTE_STAND_INS "Do not load the libraries of deal.II that Acute never calls" ON)
set(unused_libraries "^lib(gmsh|TK[A-Za-z0-9]+|assimp)\\.so")
set(stand_in_folder ${PROJECT_BINARY_DIR}/stand-ins)

# The lines of a command's output that match.
function(matching_lines result pattern)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE text ERROR_QUIET)
  string(REPLACE "\n" ";" lines "${text}")
  list(FILTER lines INCLUDE REGEX "${pattern}")
  set(${result} ${lines} PARENT_SCOPE)
endfunction()

# C source for what `user` imports from `libraries`: zeros for data, and functions that stop the program.
function(write_stand_in_source file user libraries)
  matching_lines(imports " U " ${CMAKE_NM} --dynamic --portability ${user})
  foreach(import ${imports})
    string(REGEX REPLACE " .*" "" name "${import}")
    set(imported_${name} TRUE)
  endforeach()
  set(source [[
#include <stdio.h>
#include <stdlib.h>
static void stop(const char *name) {
  fprintf(stderr, "acute: error: deal.II called %s, which was left out. Build with -DACUTE_STAND_INS=OFF.\n", name);
  exit(1);
}
]])
  set(name_kind_address_size "^([A-Za-z0-9_]+) (.) [0-9a-f]+ ([0-9a-f]+)")
  matching_lines(exports ${name_kind_address_size} ${CMAKE_NM} --dynamic --defined-only --portability ${libraries})
  foreach(export ${exports})
    string(REGEX MATCH ${name_kind_address_size} export "${export}")
    if(imported_${CMAKE_MATCH_1})
      set(name ${CMAKE_MATCH_1})
      set(bytes 0x${CMAKE_MATCH_3})
      unset(imported_${name})
      if(CMAKE_MATCH_2 MATCHES "[TWi]")
        string(APPEND source "void ${name}(void) { stop(\"${name}\"); }\n")
      else()
        string(APPEND source "_Alignas(16) char ${name}[${bytes}] = {0};\n")
      endif()
    endif()
  endforeach()
  file(WRITE ${file} "${source}")
endfunction()

# Fills stand_in_folder. `result` lists the real libraries, and is empty unless deal.II starts and ends in silence
# beside the stand-ins with every symbol bound.
function(make_stand_ins result)
  get_target_property(deal_ii ${DEAL_II_TARGET_${deal_ii_build}} LOCATION)
  matching_lines(needed "NEEDED" ${CMAKE_OBJDUMP} --private-headers ${deal_ii})
  list(TRANSFORM needed REPLACE "^.* " "")
  list(FILTER needed INCLUDE REGEX "${unused_libraries}")
  matching_lines(loaded " => /" ldd ${deal_ii})
  set(libraries "")
  foreach(line ${loaded})
    if(line MATCHES "^[ \t]*([^ ]+) => (.+) \\(0x" AND CMAKE_MATCH_1 IN_LIST needed)
      list(APPEND libraries ${CMAKE_MATCH_2})
    endif()
  endforeach()
  if(NOT libraries)
    return()
  endif()

  file(MAKE_DIRECTORY ${stand_in_folder})
  set(source ${PROJECT_BINARY_DIR}/CMakeFiles/stand_in.c)
  write_stand_in_source(${source} ${deal_ii} "${libraries}")
  execute_process(COMMAND ${CMAKE_C_COMPILER} -std=c11 -shared -fPIC -s -o stand-in.so ${source}
    WORKING_DIRECTORY ${stand_in_folder} RESULT_VARIABLE not_compiled OUTPUT_QUIET ERROR_QUIET)
  foreach(name ${needed})
    file(CREATE_LINK stand-in.so ${stand_in_folder}/${name} RESULT ignored SYMBOLIC)
  endforeach()
  find_program(TRUE_PROGRAM true)
  execute_process(COMMAND ${CMAKE_COMMAND} -E env LD_BIND_NOW=1 LD_PRELOAD=${deal_ii}
    "LD_LIBRARY_PATH=.:$ENV{LD_LIBRARY_PATH}" ${TRUE_PROGRAM}
    WORKING_DIRECTORY ${stand_in_folder} RESULT_VARIABLE not_started ERROR_VARIABLE complaint)
  if(not_compiled OR not_started OR complaint)
    message(STATUS "This deal.II does not run beside stand-ins: all its libraries will be loaded")
    file(REMOVE_RECURSE ${stand_in_folder})
    return()
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${deal_ii})
  set(${result} ${libraries} PARENT_SCOPE)
endfunction()

file(REMOVE_RECURSE ${stand_in_folder})
if(ACUTE_STAND_INS AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT CMAKE_CROSSCOMPILING)
  make_stand_ins(replaced_libraries)
endif()
if(replaced_libraries)
  # A program's search path holds only for the libraries that it names itself.
  target_link_options(acute PRIVATE LINKER:--push-state,--no-as-needed ${replaced_libraries} LINKER:--pop-state)
  set(stand_in_destination ${CMAKE_INSTALL_LIBDIR}/acute)
  file(RELATIVE_PATH from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/acute)
  set_property(TARGET acute PROPERTY BUILD_RPATH $ORIGIN/stand-ins ${CMAKE_BUILD_RPATH})
  set_property(TARGET acute PROPERTY INSTALL_RPATH $ORIGIN/${from_program} ${CMAKE_INSTALL_RPATH})
  install(DIRECTORY ${stand_in_folder}/ DESTINATION ${stand_in_destination})
endif()
