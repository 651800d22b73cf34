"""The defaults of migration and coherence, which the functions and the programs share."""

# Migration. The cost goes as the area of the aperture, and so grows quickly with the steepest dip.
MAX_DIP = 50.0  # degrees
MAX_ANGLE = 60.0  # degrees; wider reflections are stretched to over twice their length
ANTIALIAS = 1.0  # each sample is smoothed over the time that its curve moves from one trace to the next
EVERY = 1  # a gather at every column
SECTORS = 1  # offset gathers hold all azimuths together
AZIMUTHS = 12  # 15 degrees apart; more would leave fewer traces in each bin

# The axes of the gathers, which a program builds from separate parameters.
ANGLE_COUNT = 11  # from 0 to 40 degrees
ANGLE_STEP = 4.0
OFFSET_COUNT = 20

# Coherence. These are half-lengths. A larger window is less noisy, and blurs the faults.
WINDOW_SAMPLES = 5
WINDOW_TRACES = 1
WINDOW = (WINDOW_SAMPLES, WINDOW_TRACES, WINDOW_TRACES)
# The window in which dips are measured must be the wider, or the dips would follow the faults.
SMOOTH_SAMPLES = 10
SMOOTH_TRACES = 4
SMOOTH = (SMOOTH_SAMPLES, SMOOTH_TRACES, SMOOTH_TRACES)
STEER = True  # without it, dipping events look like faults
RADIUS = 8  # traces; a larger one gives a steadier strike, and merges neighbouring faults
