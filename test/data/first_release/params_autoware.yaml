# For Autoware, with its sample vehicle. For your own, add its vehicle_info.param.yaml, which
# replaces the host's size below.
/**:
  ros__parameters:
    host:
      length: 4.89            # m; wheel base 2.79, overhangs 1.0 and 1.1
      width: 1.896
      height: 2.5
      center_offset: 1.345    # base_link is under the rear axle
      prediction: odometry    # or trajectory, to follow the planner
    input:
      require_odometry: true  # detections are in base_link, but their motion is over ground
