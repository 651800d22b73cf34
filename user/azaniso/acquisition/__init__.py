"""Survey geometry: offsets, bins, sectors and tiles."""
