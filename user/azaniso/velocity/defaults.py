"""The defaults of velocity analysis and NMO, which the functions and the programs share."""

# The scan and NMO share these two, so that picks flatten the gathers that they were made on.
FORMULA = "classic"  # Alkhalifah and Tsvankin's, the usual one
STRETCH = 1.0  # mute where the wavelet would be twice as long; less would lose the far offsets that fix eta

WINDOW = 0.024  # seconds, about the main lobe of a wavelet; a longer one is steadier, and blurs close events
# Eta from 0 to 0.3. The picker interpolates between the trials, so the step can be coarse.
ETA_STEP = 0.02
ETA_COUNT = 16

SMOOTH = 0.01  # seconds; short enough that the curve of picks passes through each strong event

MOVEOUT = "any"  # let the data choose how much of the fourth order they can pay for
SEARCH = 0.04  # seconds, about one period; a wider search forgives rougher times, but may find the next event
MAX_RATIO = 2.5  # offset over depth; longer offsets fix the fourth order better, but hold more of the higher ones
