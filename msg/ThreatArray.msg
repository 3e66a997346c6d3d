# Whether to warn and whether to brake, and for which objects. One for each CollisionRiskArray.
# Read status first. Unknown is NaN, never 0.

std_msgs/Header header        # as in CollisionRiskArray, like the next four
uint8 status                  # CollisionRiskArray.STATUS_*
string detail
uint32 flags                  # CollisionRiskArray.FLAG_*
float64 age                   # [s]
float64 critical_probability  # the largest of the objects'
float64 host_speed            # [m/s] not negative
float64 stopping_distance     # [m] that the host needs with a normal reaction
bool alarm                    # warn; keeps its value while the risk is unknown
bool brake                    # brake hard now; while the risk is unknown, brake.when_unknown decides

# The valid objects with alarm or brake, or with either probability at 0.01 or more.
# Those with brake come first, then those with alarm, and then by critical_probability.
Threat[] objects
