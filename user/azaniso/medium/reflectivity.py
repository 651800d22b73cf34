"""The response of elastic beds to a plane P-wave, by the reflectivity method."""

import math
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.medium._reflectivity import LANES, fill_spectra, fill_vertical_slownesses
from azaniso.medium.stiffness import C11, C22, C44, C55, C66, S12, S13, S23

RICKER_REACH = 1.5  # periods either side of its peak; beyond, the wavelet is under 1e-8
RICKER_BAND = 3.3  # times its peak frequency; beyond, its spectrum is under 6e-4 of the peak
# What arrives after the period of the Fourier transform comes round again, weakened by this factor. A larger one
# would lift the small errors at the end of a trace, where the damping is undone, by as much.
_WRAP_SUPPRESSION = 200.0
_PERIOD_MARGIN = 1.15  # the period against the times that are used, which keeps them clear of the most lifted part


@dataclass(frozen=True)
class Beds:
    """One stack of beds, checked: `thickness` and `density` are (bed,), and the packed `stiffness` is (bed, 11).

    The first bed continues upward, so there is no free surface, and the last continues downward.
    """

    thickness: Array
    stiffness: Array
    density: Array

    @property
    def arrays(self) -> tuple[Array, Array, Array]:
        return self.stiffness, self.thickness, self.density

    @property
    def is_azimuthally_isotropic(self) -> bool:
        c = self.stiffness
        along = c[:, [C11, C55, S13, C11]]
        across = np.column_stack([c[:, [C22, C44, S23]], c[:, S12] + c[:, C66]])
        return bool(np.allclose(along, across, rtol=1e-6, atol=0))


def vertical_slownesses(beds: Beds, px: Array, py: Array) -> Array:
    """The P-wave's in each bed, on a new last axis; NaN where it is evanescent."""
    q = np.empty((px.size, len(beds.thickness)))
    fill_vertical_slownesses(beds.stiffness, px.ravel(), py.ravel(), q)
    return q.reshape(*px.shape, -1)


def plane_wave_traces(
    beds: Beds, px: Array, py: Array, latest: Array, frequency: float, fullwave: bool
) -> tuple[Array, Axis]:
    """The up-going P-wave at depth 0, for a down-going Ricker wavelet of unit peak there.

    Parameters
    ----------
    beds : the earth.
    px, py : the horizontal slowness of each plane wave.
    latest : for each, the last intercept time that is wanted, in seconds. Its trace is not to be used past that.
    frequency : of the wavelet's peak, in Hz.
    fullwave : with every multiple and conversion; otherwise each interface's own coefficient, without losses.

    Returns
    -------
    The float32 traces (plane wave, sample), and their axis of intercept time, which starts before 0.
    """
    lead = RICKER_REACH / frequency
    needed = _PERIOD_MARGIN * (float(latest.max()) + 2 * lead)
    count = LANES * math.ceil(needed * RICKER_BAND * frequency / LANES)
    period = count / (RICKER_BAND * frequency)
    step = 2 * math.pi / period
    damping = math.log(_WRAP_SUPPRESSION) / period

    spectra = np.empty((len(px), count), np.complex128)
    stiffness, thickness, density = (np.require(array, np.float64, ["C", "W"]) for array in beds.arrays)
    fill_spectra(stiffness, thickness, density, px, py, latest + lead, step, damping, fullwave, spectra)

    omega = step * np.arange(count) + 1j * damping
    square = (omega / (2 * math.pi * frequency)) ** 2
    spectra *= 2 / (math.sqrt(math.pi) * frequency) * square * np.exp(1j * omega * lead - square)
    samples = 3 * count  # half as fine again as the band needs, so that a short sinc interpolates it
    time = Axis(samples, -lead, period / samples, "Intercept time", "s")
    traces = np.fft.irfft(spectra.conj(), samples) * (np.exp(damping * (time.values + lead)) / time.d)
    return traces.astype(np.float32), time
