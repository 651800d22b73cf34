"""The defaults of `thomsen_model` and sfazthomsen."""

# One wild velocity would shift every depth below it, so outliers along a horizon are replaced.
REJECT = True
