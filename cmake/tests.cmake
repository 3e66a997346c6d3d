# What `colcon test` runs, against the installed package: the tests that need nothing but rosdep's packages.
set(results ${CMAKE_CURRENT_BINARY_DIR}/test_results/${PROJECT_NAME})
foreach(tests risk launching node/test_demo.py)
  get_filename_component(name ${tests} NAME_WE)
  add_test(NAME ${name}
    COMMAND Python3::Interpreter -m pytest ${CMAKE_CURRENT_SOURCE_DIR}/test/${tests}
      -p no:cacheprovider --junit-xml=${results}/${name}.xunit.xml
  )
  # Ubuntu 22.04's pytest is too old to take these folders from pyproject.toml.
  set_property(TEST ${name} PROPERTY ENVIRONMENT_MODIFICATION
    PYTHONPATH=path_list_append:${CMAKE_CURRENT_SOURCE_DIR}/test
    PYTHONPATH=path_list_append:${CMAKE_CURRENT_SOURCE_DIR}/benchmark
  )
endforeach()
