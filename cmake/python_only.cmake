# Leaves out the messages' C++ type support, which rclpy never loads and which is half of the build's
# time. Include this after find_package(). A sourced ROS 2 keeps it: there the C support may link to it.
if(NOT DEFINED ENV{ROS_DISTRO})
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
endif()
