# Entry intensities [1/s] of one object. Value k is the mean over [k * step, (k + 1) * step].

uint8[16] id            # as in CollisionRisk
uint8 id_type
uint32 index
float32[] body          # of the two bodies
float32[] front_left    # of each corner of the object
float32[] front_right
float32[] rear_left
float32[] rear_right
