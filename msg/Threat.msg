# What it would take to avoid one object. Of fixed size. Unknown is NaN, never 0.

# The side of the host from which the object threatens.
uint8 DIRECTION_FRONT=0
uint8 DIRECTION_LEFT=1
uint8 DIRECTION_RIGHT=2
uint8 DIRECTION_REAR=3
uint8 DIRECTION_NONE=255

float64 critical_probability   # of contact although those involved react normally
float64 required_deceleration  # [m/s^2] of the host; infinite where its braking cannot avoid contact
float64 impact_speed           # [m/s] relative speed at contact, if nobody reacts
float64 gap                    # [m] between the two bodies now
float64 speed                  # [m/s] the object's own, over ground
float64 belief                 # from 0 to 1, that the track is real
float64 probability            # as in CollisionRisk: of contact within the horizon, if nobody reacts
float64 time_to_collision      # [s] as in CollisionRisk

uint8[16] id                   # as in CollisionRisk, like the next four
uint32 index
uint32 flags                   # CollisionRisk.FLAG_*
uint8 id_type                  # CollisionRisk.ID_*
uint8 classification           # CollisionRisk.CLASS_*
uint8 direction                # DIRECTION_*
bool alarm                     # this object raises the alarm
bool brake                     # the host must brake for this object
