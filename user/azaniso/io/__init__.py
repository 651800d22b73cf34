"""Files: RSF, text tables, SEG-Y, LAS, and the objects of m8r and xarray."""
