"""The response of elastic beds to a plane P-wave, by the reflectivity method.

The kernels give the spectrum of each plane wave at complex frequencies, which damps the late arrivals. Here that
spectrum is multiplied by the wavelet's and taken to intercept time, and the damping is undone.
"""

import math
from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.medium._reflectivity import LANES, Frequencies, fill_spectra, fill_vertical_slownesses
from azaniso.medium._reflectivity_modes import BedArrays
from azaniso.medium.stiffness import C11, C22, C44, C55, C66, S12, S13, S23

# Beyond this many periods from its peak, a Ricker wavelet is under 1e-8.
RICKER_REACH = 1.5
# Beyond this many times its peak frequency, its spectrum is under 6e-4 of the peak.
RICKER_BAND = 3.3
# What arrives after the period of the Fourier transform wraps around, weakened by this factor. A larger one would
# amplify the small errors at the end of a trace, where the damping is undone, by as much.
_WRAP_SUPPRESSION = 200.0
# The period is this many times the length that is used, which keeps that clear of the most amplified part.
_PERIOD_MARGIN = 1.15
# Two time samples to each frequency would just hold the band. Three let a short sinc interpolate the traces.
_SAMPLES_PER_FREQUENCY = 3
# Moduli that agree to this share differ only by the rounding of a table in single precision.
_SAME_MODULUS = 1e-6


@dataclass(frozen=True)
class Beds:
    """One stack of beds, checked: `thickness` and `density` are (bed,), and the packed `stiffness` is (bed, 11).

    The first bed continues upward, so there is no free surface, and the last continues downward.
    """

    thickness: Array
    stiffness: Array
    density: Array

    @property
    def arrays(self) -> BedArrays:
        """The arrays in one type and memory layout, so that the kernels are compiled only once."""
        return BedArrays(
            stiffness=np.require(self.stiffness, np.float64, ["C", "W"]),
            thickness=np.require(self.thickness, np.float64, ["C", "W"]),
            density=np.require(self.density, np.float64, ["C", "W"]),
        )

    @property
    def is_azimuthally_isotropic(self) -> bool:
        """Whether every bed is VTI or isotropic."""
        c = self.stiffness
        equal_in_vti = [
            (c[:, C11], c[:, C22]),
            (c[:, C55], c[:, C44]),
            (c[:, S13], c[:, S23]),
            (c[:, C11], c[:, S12] + c[:, C66]),
        ]
        return all(np.allclose(first, second, rtol=_SAME_MODULUS, atol=0) for first, second in equal_in_vti)


def vertical_slownesses(beds: Beds, px: Array, py: Array) -> Array:
    """The P-wave's vertical slowness in each bed, on a new last axis. It is NaN where the wave is evanescent."""
    q = np.empty((px.size, len(beds.thickness)))
    fill_vertical_slownesses(beds.stiffness, px.ravel(), py.ravel(), q)
    return q.reshape(*px.shape, -1)


def _ricker_spectrum(omega: Array, frequency: float, delay: float) -> Array:
    """The spectrum of a Ricker wavelet whose peak, of height 1, is at the time `delay`."""
    square = (omega / (2 * math.pi * frequency)) ** 2
    return 2 / (math.sqrt(math.pi) * frequency) * square * np.exp(1j * omega * delay - square)


def plane_wave_traces(
    beds: Beds, px: Array, py: Array, latest: Array, frequency: float, fullwave: bool
) -> tuple[Array, Axis]:
    """The up-going P-wave at depth 0, for a down-going Ricker wavelet of unit peak there.

    Parameters
    ----------
    beds : Beds
        The earth.
    px, py : array
        The horizontal slowness of each plane wave.
    latest : array
        For each plane wave, the last intercept time that is wanted, in seconds. Its trace is not valid past that.
    frequency : float
        The peak frequency of the wavelet, in Hz.
    fullwave : bool
        Include every multiple and conversion. Otherwise each interface has its own coefficient, without losses.

    Returns
    -------
    traces : array
        (plane wave, sample), in single precision.
    time : Axis
        Their intercept time. It starts before 0, to hold the first half of a wavelet.
    """
    lead = RICKER_REACH / frequency
    least_period = _PERIOD_MARGIN * (float(latest.max()) + 2 * lead)
    frequency_count = LANES * math.ceil(least_period * RICKER_BAND * frequency / LANES)
    period = frequency_count / (RICKER_BAND * frequency)
    sampling = Frequencies(step=2 * math.pi / period, damping=math.log(_WRAP_SUPPRESSION) / period)

    spectra = np.empty((len(px), frequency_count), np.complex128)
    fill_spectra(beds.arrays, px, py, latest + lead, sampling, fullwave, spectra)
    omega = sampling.step * np.arange(frequency_count) + 1j * sampling.damping
    spectra *= _ricker_spectrum(omega, frequency, delay=lead)

    sample_count = _SAMPLES_PER_FREQUENCY * frequency_count
    time = Axis(sample_count, -lead, period / sample_count, "Intercept time", "s")
    # The waves vary as exp(-iωt), which is the opposite of NumPy's convention.
    damped = np.fft.irfft(spectra.conj(), sample_count)
    gain = np.exp(sampling.damping * (time.values + lead)) / time.d
    return (damped * gain).astype(np.float32), time
