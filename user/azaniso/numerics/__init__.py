"""Mathematics with no geophysics in it: kernels, interpolation, robust statistics and Gauss-Newton."""
