"""The defaults of modelling, which the library, sfazmodel and sfazcmp share."""

# The only response that needs neither shear velocity nor density, and the quickest.
RESPONSE = "kinematic"

# The peak frequency of the Ricker wavelet in Hz, and the time step in seconds, which gives ten samples to its period.
FREQUENCY = 25.0
TIME_STEP = 0.004
# Migration lengthens the wavelet with angle, so a realistic gather does too.
STRETCH = True

# A regular angle gather, in degrees. Wider angles resolve the fourth-order terms better, but meet critical angles sooner.
MAX_ANGLE = 40.0
ANGLE_STEP = 1.0
# The azimuths fill 180 degrees, since by reciprocity opposite directions give the same trace.
AZIMUTHS = 36

# The seed is fixed, so that the same command gives the same noise.
SEED = 1
# Each location of the layer table gives one gather.
COPIES = 1
