"""Velocity analysis and moveout correction of CMP gathers, in time."""
