"""The defaults of `fit_layers`, which sfazlayers shares."""

# In degrees. Wider angles measure the fourth order better, but the slowness surface is matched to the Christoffel
# equation at a smaller angle, and departs from it beyond.
MAX_ANGLE = 60.0
