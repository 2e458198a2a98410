"""The cross-section of a track and its trains."""

RAIL_HEAD_HEIGHT = 0.2  # m over the ballast, which is what a DEM shows; a rail with its pad is about this high
HALF_GAUGE = 0.75  # m from the track's centre line to the middle of a rail head
CAR_SIDE, ROOF = 1.4, 4.0  # m from the centre line, and above the rail head
SILL = 0.92  # m above the rail head; the side of a car ends above its wheels, which are commonly so high
FARTHEST = 5.0  # a barrier faces a train from up to so many times its height from the rail
MIN_FRONTAGE = 2.0  # a building is a long wall if its front is so many times as long as it is far from the track
PARALLEL = 0.75**0.5  # cos 30°; a wall at a greater angle to a track crosses it, and does not run beside it
