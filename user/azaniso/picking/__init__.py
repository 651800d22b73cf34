"""Events and their residual moveout, picked on gathers."""
