"""The defaults of reading SEG-Y, which the function and the program share."""

ANGLE_SCALE = 1.0  # angles and azimuths in the headers are whole degrees
