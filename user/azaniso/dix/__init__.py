"""From effective parameters to those of each layer."""
