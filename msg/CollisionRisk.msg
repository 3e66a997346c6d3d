# The risk of contact between the host and one object. Of fixed size.
# Unknown is NaN, never 0. Times count from header.stamp + age of the enclosing array.

uint8 ID_UUID=0    # id holds a UUID
uint8 ID_NUMBER=1  # id holds an unsigned number, most significant byte first
uint8 ID_INDEX=2   # the input has no ids: id holds the index, as a number
uint8 ID_TEXT=3    # id holds ASCII text, padded with zeros

uint8 CLASS_UNKNOWN=0
uint8 CLASS_CAR=1
uint8 CLASS_TRUCK=2
uint8 CLASS_BUS=3
uint8 CLASS_TRAILER=4
uint8 CLASS_MOTORCYCLE=5
uint8 CLASS_BICYCLE=6
uint8 CLASS_PEDESTRIAN=7
uint8 CLASS_ANIMAL=8

# Corners of the object: values of riskiest_corner and indices of corner_probability.
uint8 CORNER_FRONT_LEFT=0
uint8 CORNER_FRONT_RIGHT=1
uint8 CORNER_REAR_LEFT=2
uint8 CORNER_REAR_RIGHT=3
uint8 CORNER_NONE=255  # the object is invalid, or on another level

# Sides of the host: indices of side_probability.
uint8 SIDE_FRONT=0
uint8 SIDE_LEFT=1
uint8 SIDE_RIGHT=2
uint8 SIDE_REAR=3

uint8 REASON_NONE=0
uint8 REASON_STATE=1        # position or motion is NaN, infinite, unset or absurdly large
uint8 REASON_ORIENTATION=2  # the quaternion is not finite
uint8 REASON_COVARIANCE=3   # the covariance is not finite, or far from positive semi-definite
uint8 REASON_SHAPE=4        # the size or footprint is not finite, negative or of an unknown kind
uint8 REASON_MODEL=5        # the state vector is of an unknown model or length
uint8 REASON_NUMERICAL=6    # the computation gave no finite result

# Bits of flags. Those below 1024 are repairs.
uint32 FLAG_COVARIANCE_DEFAULTED=1  # zero or marked unknown: the class's default was used
uint32 FLAG_COVARIANCE_REPAIRED=2   # singular, asymmetric or slightly indefinite
uint32 FLAG_YAW_VARIANCE_REPAIRED=4 # negative
uint32 FLAG_QUATERNION_REPAIRED=8   # not of unit length
uint32 FLAG_CLASS_MISSING=16
uint32 FLAG_SHAPE_REPAIRED=32       # no size or no usable footprint
uint32 FLAG_EXISTENCE_REPAIRED=64   # not above 0, or above 1: taken as 1
uint32 FLAG_VELOCITY_UNKNOWN=128    # taken as 0, with a wide uncertainty
uint32 FLAG_PATH_DROPPED=256        # a predicted path was unusable
uint32 FLAG_RATES_REPLACED=512      # the reported rates disagree with the poses, which count instead
uint32 FLAG_HEADING_UNKNOWN=1024    # taken from the velocity, if the object moves
uint32 FLAG_OTHER_LEVEL=2048        # above or below the host, so every probability is 0
uint32 FLAG_REMEMBERED=4096         # not in this input message, but carried on from earlier ones
uint32 FLAG_PASSABLE=8192           # the host can drive over or under it, so every probability is 0

float64 probability            # that the bodies touch within the horizon, now included
float64 warning_probability    # the same within the warning time
float64 overlap_probability    # that they touch now
float64 time_to_collision      # [s] median, given contact; NaN where probability < 1e-4
float64[4] corner_probability  # that this corner of the object enters the host's box
float64[4] side_probability    # that the host is first touched on this side; sums to probability
geometry_msgs/Point riskiest_corner_position  # [m] in header.frame_id, at stamp + age; z is 0
float64 riskiest_corner_time   # [s] when that corner passes the threshold; NaN if it never does
float64 existence_probability  # the tracker's; it does not scale the probabilities above

uint8[16] id
uint32 index                   # place of the object in the input message; remembered ones follow
uint32 flags                   # FLAG_*
uint8 id_type                  # ID_*
uint8 classification           # CLASS_*
uint8 riskiest_corner          # CORNER_*
uint8 invalid_reason           # REASON_*
bool valid                     # false: every probability is NaN
bool alarm
