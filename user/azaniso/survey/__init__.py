"""Where things are: locations, horizons, the layouts of gathers, geometry and binning."""
