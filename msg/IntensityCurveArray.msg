# Entry intensities over time, for the objects whose probability is 1e-4 or more.

std_msgs/Header header    # as in CollisionRiskArray
float64 step              # [s]
IntensityCurve[] objects  # riskiest first
