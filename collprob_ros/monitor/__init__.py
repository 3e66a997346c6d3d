"""What lasts between frames. Takes serialized messages, gives assessments, and needs no ROS."""
