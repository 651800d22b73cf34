"""Where SEG-Y keeps each value. Bytes are counted from 1, as in the standard and in segyio."""

from typing import NamedTuple

import numpy as np

from azaniso.data.axis import Array

# The sizes of the headers, in bytes.
TEXTUAL_HEADER = 3200
FILE_HEADERS = 3600  # the textual header and the binary one
TRACE_HEADER = 240

# In the binary header, counted from the start of the file.
FILE_SAMPLE_COUNT = 3221
SAMPLE_FORMAT = 3225
EXTENDED_HEADER_COUNT = 3505

# In a trace header.
SEQUENCE_NUMBER = 1
TRACE_KIND = 29
DELAY = 109  # the time of the first sample, in milliseconds
SAMPLE_COUNT = 115
SAMPLE_INTERVAL = 117  # in microseconds
TIME_SCALAR = 215
AZIMUTH = 233  # unassigned in the standard
FIRST_OF_SU = 181  # from this byte on, SU has fields of its own


class Field(NamedTuple):
    """A trace-header field that goes into the geometry."""

    byte: int
    tfile_column: int  # in the tfile of sfsegyread, from 0


GEOMETRY_FIELDS = {
    "cdp": Field(21, 5),
    "offset": Field(37, 11),
    "scalar": Field(71, 20),
    "sx": Field(73, 21),
    "sy": Field(77, 22),
    "gx": Field(81, 23),
    "gy": Field(85, 24),
    "counit": Field(89, 25),
    "cdpx": Field(181, 71),
    "cdpy": Field(185, 72),
    "inline": Field(189, 73),
    "crossline": Field(193, 74),
}
ANGLE_FIELDS = ("angle", "azimuth")  # these have no standard place, so the user names their bytes

# The standard's codes.
LIVE_TRACE = 1
DEAD_TRACE = 2
COORDINATES_ARE_LENGTHS = 1
COORDINATES_ARE_ANGLES = (2, 3, 4)  # arc seconds; degrees; degrees, minutes and seconds
MEASUREMENT_SYSTEMS = {1: "m", 2: "ft"}
IEEE_FLOAT = 5
SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4, 6: 8, 8: 1, 9: 8, 10: 4, 11: 2, 12: 8, 16: 1}  # by sample format

# A two-byte word. The sample interval is unsigned, but segyio reads and writes it with a sign.
SHORT_VALUES = 2**16
LARGEST_SHORT = 2**15 - 1


def scale_factor(scalar: Array) -> Array:
    """A negative scalar divides, a positive one multiplies, and 0 means 1."""
    return np.where(scalar < 0, 1 / np.maximum(-scalar, 1), np.maximum(scalar, 1))
