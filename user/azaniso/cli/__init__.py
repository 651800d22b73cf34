"""The command line: parameters, manuals, and what every main has in common."""
