# What `cmake --install` gives: the program, the examples, the manual, and the cell mathematics as the
# CMake package Acute.

# On a cluster, deal.II and its libraries lie outside the loader's path.
set_target_properties(acute acute-read-arrays PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS acute)
install(TARGETS acute-read-arrays DESTINATION ${helper_destination})

set(data_folder ${CMAKE_INSTALL_DATADIR}/acute)
install(DIRECTORY parameter_files examples DESTINATION ${data_folder}
  PATTERN output EXCLUDE PATTERN build EXCLUDE)
install(PROGRAMS scripts/reproduce-paper.py DESTINATION ${data_folder}/scripts)
install(FILES scripts/plotting.py DESTINATION ${data_folder}/scripts)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

configure_file(packaging/acute.1.in acute.1 @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/acute.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/acute.bash RENAME acute DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/Acute)
set_target_properties(acute_simplex PROPERTIES EXPORT_NAME simplex)
install(TARGETS acute_simplex EXPORT Acute)
install(EXPORT Acute NAMESPACE Acute:: FILE AcuteConfig.cmake DESTINATION ${package_folder})
install(DIRECTORY include/acute/simplex DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/acute)
write_basic_package_version_file(AcuteConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/AcuteConfigVersion.cmake DESTINATION ${package_folder})

# The tests build this example from outside the tree; here it gets a compile command, for the linter.
add_executable(check_mesh EXCLUDE_FROM_ALL examples/check_mesh/check_mesh.cc)
target_link_libraries(check_mesh PRIVATE acute_simplex acute_deal_ii)
