cmake_minimum_required(VERSION 3.16)
project(collprob_ros)

option(COLLPROB_MESSAGES_ONLY "Build the messages alone; setup.py installs the rest" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
include(cmake/drop_missing_includes.cmake)
if(COLLPROB_MESSAGES_ONLY)
  include(cmake/python_only.cmake)
endif()

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/CollisionRisk.msg
  msg/CollisionRiskArray.msg
  msg/IntensityCurve.msg
  msg/IntensityCurveArray.msg
  msg/Threat.msg
  msg/ThreatArray.msg
  msg/TrackedObject.msg
  msg/TrackedObjectArray.msg
  DEPENDENCIES geometry_msgs std_msgs
)

if(NOT COLLPROB_MESSAGES_ONLY)
  # rosidl has claimed this package name for ament_python_install_package already.
  # Modules that were compiled in the checkout may be stale, or for another Python.
  install(DIRECTORY ${PROJECT_NAME} DESTINATION ${PYTHON_INSTALL_DIR}
    PATTERN __pycache__ EXCLUDE PATTERN "*.so" EXCLUDE PATTERN "*.c" EXCLUDE
  )
  # Runs with every build. The script finds the sources, and knows what is up to date.
  set(compiled ${CMAKE_CURRENT_BINARY_DIR}/compiled)
  file(MAKE_DIRECTORY ${compiled}/${PROJECT_NAME})
  add_custom_target(${PROJECT_NAME}_kernel ALL
    COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/tools/extensions.py extensions ${compiled}
    COMMENT "Compiling the Cython modules"
    VERBATIM
  )
  install(DIRECTORY ${compiled}/${PROJECT_NAME} DESTINATION ${PYTHON_INSTALL_DIR})
  install(DIRECTORY config examples msg DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/share)
  install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
  install(PROGRAMS scripts/collprob scripts/collprob_node DESTINATION lib/${PROJECT_NAME})
  install(PROGRAMS scripts/collprob DESTINATION bin)

  if(BUILD_TESTING)
    include(cmake/tests.cmake)
  endif()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
