# Each NAME.prm must give the results in NAME.output on 1, 2 and 3 ranks. compare.py describes the format.
file(GLOB cases CONFIGURE_DEPENDS *.prm)
foreach(case ${cases})
  get_filename_component(name ${case} NAME_WLE)
  add_test(NAME cases/${name}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/compare.py ${case} --folder ${CMAKE_CURRENT_BINARY_DIR}
      --launcher "'${MPIEXEC_EXECUTABLE}' ${MPIEXEC_NUMPROC_FLAG}")
  set_up_for_mpi(cases/${name})
  set_tests_properties(cases/${name} PROPERTIES LABELS cases)
endforeach()
