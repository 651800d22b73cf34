"""The physics: layers, stiffness, slowness and the eight effective parameters."""
