"""The defaults of binning and of survey design, which the functions and the programs share."""

BINNING_MODE = "cmp"  # plain CMP gathers, which need neither azimuths nor a tile size
SUPERGATHER = (1,)  # one bin to a gather: no bins are joined
SUPERGATHER_STEP = (1,)  # a gather at every bin
SECTORS = 6  # of 30 degrees; more sectors resolve azimuth better, and leave each with less fold

ROSE_OFFSETS = 12  # rings of an offset rose; more show finer detail, with fewer traces in each cell
ROSE_AZIMUTHS = 36  # cells of 10 degrees

SURVEY_ORIGIN = (0.0, 0.0)
JITTER_SEED = 1  # fixed, so that the same call lays out the same survey
