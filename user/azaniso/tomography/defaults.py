"""The defaults of tomography and of combining sectors, which the functions and the programs share."""

ITERATIONS = 3  # each traces all rays again; a model that changes much should be migrated and picked again instead
SECTORS = 6  # as in He et al.
CHECKSHOT_ERROR = 0.001  # seconds, one way
DAMP = 1.0  # the update is expected to be as large as `unknowns.SPREADS` says
TRUST = 0.01  # so a prior strike decides only where delta varies with azimuth by less than this
