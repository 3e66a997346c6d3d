# The risk of a collision with each object of one input message.
# Read status first. Unknown is NaN, never 0.

uint8 STATUS_OK=0
uint8 STATUS_DEGRADED=1           # some objects are invalid; probability covers the others
uint8 STATUS_OBJECTS_MISSING=2    # no object message has come, or they have stopped
uint8 STATUS_OBJECTS_LATE=3       # the objects are older than timeout.objects
uint8 STATUS_ODOMETRY_MISSING=4   # no usable odometry has come
uint8 STATUS_ODOMETRY_LATE=5      # the odometry lags, or has stopped
uint8 STATUS_TRANSFORM_MISSING=6  # the objects' frame is not connected to the host's
uint8 STATUS_TRANSFORM_LATE=7     # a transform on the way lags, or has stopped
uint8 STATUS_MALFORMED=8          # the bytes are cut off or garbled
uint8 STATUS_TOO_MANY_OBJECTS=9   # more than 10,000
uint8 STATUS_INTERNAL_ERROR=10
uint8 STATUS_MOTION_UNKNOWN=11    # neither the odometry's twist nor its poses can be believed
uint8 STATUS_STAMPS_STUCK=12      # messages come, but their stamps are 0 or stand still

# Bits of flags.
uint32 FLAG_RELATIVE=1            # no odometry: the objects' motion was taken as relative
uint32 FLAG_TRAJECTORY_FALLBACK=2 # no fresh planned trajectory: the host follows its odometry
uint32 FLAG_TIME_RESET=4          # time jumped back before this message, and all state was reset
uint32 FLAG_HOST_RATES_REPLACED=8 # the odometry's twist disagrees with its poses, which count instead

# stamp: the input's, or the node's clock where there is no input. frame_id: the host's frame.
std_msgs/Header header
uint8 status                 # STATUS_*
string detail                # what is wrong, in words; empty if nothing is
uint32 flags                 # FLAG_*
float64 age                  # [s] how much older than the odometry the objects were; made up for
float64 horizon              # [s]
float64 probability          # of contact with any valid object, taken as independent
float64 warning_time         # [s]
float64 warning_probability  # the largest of the objects'
bool alarm                   # keeps its value while the risk is unknown
CollisionRisk[] objects      # riskiest first, invalid ones last
