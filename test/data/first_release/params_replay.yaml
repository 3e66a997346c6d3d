# For `ros2 bag play --clock`. Give the recording vehicle's size in a second file.
/**:
  ros__parameters:
    use_sim_time: true
    timeout:
      objects: 2.0            # s; a player stalls when it reads from disk
