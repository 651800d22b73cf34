"""Weighted means of orthorhombic media whose directions differ."""

from collections.abc import Mapping

import numpy as np

from azaniso.data.axis import Array
from azaniso.medium.layers import BOTH_PLANES

_TURNING = ("azimuth", "tilt", "tilt_azimuth", "delta3", *(name + plane for name in BOTH_PLANES for plane in "12"))
# With this much anisotropy an azimuth has no say against a real one, yet isotropic neighbours keep theirs.
_TRACE_OF_ANISOTROPY = 1e-9


def _eta3(values: Mapping[str, Array]) -> Array:
    """The anellipticity of the horizontal plane. Unlike delta3, it stays the same when the two axes are swapped."""
    return ((1 + 2 * values["eps1"]) / ((1 + 2 * values["eps2"]) * (1 + 2 * values["delta3"])) - 1) / 2


def blended_media(values: Mapping[str, Array], weight: Array) -> dict[str, Array]:
    """The mean over the first axis, along which `weight` sums to 1. Entries with weight 0 may be NaN.

    The difference between the two vertical planes is averaged as a vector at twice the azimuth. So 179 and 1 degrees
    are neighbours, crossed fractures cancel, and the azimuth of a nearly isotropic medium counts for nearly nothing.
    `values` has both planes of each parameter, `delta3`, `azimuth`, `tilt` and `tilt_azimuth`.
    """

    def mean(column: Array) -> Array:
        return np.where(weight > 0, weight * column, 0).sum(axis=0)

    result = {name: mean(column) for name, column in values.items() if name not in _TURNING}
    doubled = np.exp(2j * np.radians(values["azimuth"]))
    differences = {name: mean((values[name + "1"] - values[name + "2"]) * doubled) for name in BOTH_PLANES}
    eta3 = _eta3(values)
    quadrupled = differences["delta"] ** 2 + differences["eps"] ** 2
    quadrupled = quadrupled + mean((eta3**2 + _TRACE_OF_ANISOTROPY**2) * doubled**2)
    # That gives the pair of axes. Of the two, `azimuth` names the one nearer to that of the entry that counts most.
    strength = sum(np.abs(values[name + "1"] - values[name + "2"]) for name in BOTH_PLANES) + _TRACE_OF_ANISOTROPY
    heaviest = np.nan_to_num(weight * strength).argmax(axis=0)[None]
    nearest = np.take_along_axis(values["azimuth"], heaviest, axis=0)[0]
    azimuth = nearest + (np.degrees(np.angle(quadrupled)) / 4 - nearest + 45) % 90 - 45
    result["azimuth"] = np.round(azimuth, 10) % 180
    for name, vector in differences.items():
        middle = mean(values[name + "1"] + values[name + "2"]) / 2
        difference = (vector * np.exp(-2j * np.radians(azimuth))).real
        result[name + "1"] = middle + difference / 2
        result[name + "2"] = middle - difference / 2
    result["delta3"] = _eta3({**result, "delta3": mean(eta3)})  # the relation is its own inverse
    dip = mean(values["tilt"] * np.exp(1j * np.radians(values["tilt_azimuth"])))
    result["tilt"] = np.abs(dip)
    result["tilt_azimuth"] = np.degrees(np.angle(dip)) % 360
    return result
