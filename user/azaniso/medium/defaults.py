"""The defaults of a gridded model, which the library and sfazgrid share."""

# With one node in x and in y, a model is a single column that holds everywhere. The step then does not matter.
LATERAL_NODES = 1
LATERAL_STEP = 1.0
