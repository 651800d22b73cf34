"""Defaults of `fit_effective`, `sector_velocities` and sfazeffective."""

METHOD = "joint"  # it allows for the orders beyond the fourth, which bias the route by sectors
MAX_ANGLE = 90.0  # degrees, so that no pick is left out
ORDER = 4  # a horizon whose picks do not reach the fourth order falls back to the second by itself
SECTORS = 36  # five degrees each; narrower ones follow the azimuth more closely, with fewer picks in each
