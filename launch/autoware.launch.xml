<?xml version="1.0"?>
<!--
  To include in Autoware's own launch file, after its global parameters, which give the node the
  vehicle's size and use_sim_time. No argument of Autoware's is read or changed.
-->
<launch>
  <group>
    <arg name="collprob_objects" default="/perception/object_recognition/objects" description="Topic of the objects"/>
    <arg name="collprob_odometry" default="/localization/kinematic_state" description="Topic of the host's odometry"/>
    <arg name="collprob_trajectory" default="/planning/trajectory" description="Topic of the plan"/>
    <arg name="collprob_params_file" default="" description="Your own parameters"/>
    <arg name="collprob_vehicle_info_file" default="" description="vehicle_info.param.yaml, without Autoware's global parameters"/>
    <arg name="collprob_namespace" default="" description="Namespace of the node, which its diagnostics are named by"/>

    <include file="$(dirname)/autoware.launch.py">
      <arg name="objects" value="$(var collprob_objects)"/>
      <arg name="odometry" value="$(var collprob_odometry)"/>
      <arg name="trajectory" value="$(var collprob_trajectory)"/>
      <arg name="preset_file" value="$(find-pkg-share collprob_ros)/config/autoware.yaml"/>
      <arg name="params_file" value="$(var collprob_params_file)"/>
      <arg name="vehicle_info_file" value="$(var collprob_vehicle_info_file)"/>
      <arg name="namespace" value="$(var collprob_namespace)"/>
    </include>
  </group>
</launch>
