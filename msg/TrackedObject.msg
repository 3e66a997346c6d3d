# One object from your own tracker. All of it is in the frame of the enclosing array.

uint8 SHAPE_BOX=0
uint8 SHAPE_DISC=1     # length is the diameter
uint8 SHAPE_POLYGON=2  # footprint, which may be concave

uint64 id
uint8 classification              # CollisionRisk.CLASS_*
float64 existence_probability 1.0

# x, y [m], vx, vy [m/s], ax, ay [m/s^2] of the centre. Motion is over ground, along the frame's axes.
float64[6] state
float64[36] covariance            # of state, row by row; all zero: the class's default
float64 z                         # [m] height of the centre

bool has_heading true             # false: it is taken from the velocity
float64 heading                   # [rad]
float64 heading_variance          # [rad^2]
float64 yaw_rate                  # [rad/s]
float64 yaw_rate_variance         # [rad^2/s^2] not used: the track of the object shows it

uint8 shape                       # SHAPE_*
float64 length                    # [m]
float64 width                     # [m]
float64 height                    # [m]
geometry_msgs/Polygon footprint   # [m] from the centre, x along the heading
