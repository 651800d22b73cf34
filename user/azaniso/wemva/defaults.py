"""The defaults of one-way imaging and WEMVA, which the functions and the programs share."""

# A step costs the product of the numbers of references for vp0, eta and delta, so this caps the cost of strong contrasts.
REFERENCES = 8
LAGS = 1  # subsurface offsets of a migration: zero offset alone is the ordinary image
WEMVA_LAGS = 33  # A penalty needs room to see unfocused energy: 16 subsurface offsets on each side of zero.
TIME_STEP = 0.004  # seconds, of modelled data: the usual seismic sampling

# Angle gathers run from minus this angle to plus it, in degrees.
MAX_ANGLE = 60.0
ANGLE_STEP = 2.0
STEEPEST_ANGLE = 80  # that may be asked for: the propagator fades out steeper waves

KIND = "dso"  # the only penalty that needs no reference image
KIND_WITH_REFERENCE = "match"  # the only one that still leads toward the true eta when vp0 is too high
NORMALIZE = True  # Otherwise a model could lower the penalty by losing energy.

PARAMETER = "eta"  # what Li updates: vp0 is the same at all azimuths
ITERATIONS = 10  # Each costs at least one migration and one gradient.

# The bounds of an inversion. They are wide, and keep clear of -0.5, where the dispersion relation fails.
ETA_MIN = -0.2
ETA_MAX = 1.0
DELTA_MIN = -0.2
DELTA_MAX = 0.5
VP0_FACTOR = 1.4  # vp0 stays within this factor of its starting range
