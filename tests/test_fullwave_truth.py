"""Reflection coefficients by textbook routes that share no code with the suite, and checks of one against the other."""

import azaniso as az
import numpy as np
import pytest


def _vertical_slowness(velocity, p):
    return np.sqrt(velocity**-2.0 - p**2 + 0j)


def zoeppritz(upper, lower, p):
    """R_PP of two isotropic solids (vp, vs, rho), from Aki and Richards, with waves that decay for positive frequency."""
    vp1, vs1, rho1 = upper
    vp2, vs2, rho2 = lower
    qa1 = _vertical_slowness(vp1, p)
    qb1 = _vertical_slowness(vs1, p)
    qa2 = _vertical_slowness(vp2, p)
    qb2 = _vertical_slowness(vs2, p)
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    a = rho2 - rho1 - d * p**2
    b = rho2 - d * p**2
    c = rho1 + d * p**2
    f = b * qb1 + c * qb2
    h = a - d * qa2 * qb1
    denominator = (b * qa1 + c * qa2) * f + (a - d * qa1 * qb2) * h * p**2
    return ((b * qa1 - c * qa2) * f - (a + d * qa1 * qb2) * h * p**2) / denominator


def water_bottom(water, solid, p):
    """R_PP of a fluid (vp, rho) over a solid (vp, vs, rho), from Brekhovskikh."""
    water_vp, water_rho = water
    vp, vs, rho = solid
    qa = _vertical_slowness(vp, p)
    qb = _vertical_slowness(vs, p)
    water_impedance = water_rho / _vertical_slowness(water_vp, p)
    impedance = rho * ((1 - 2 * vs**2 * p**2) ** 2 / qa + 4 * vs**4 * p**2 * qb)
    return (impedance - water_impedance) / (impedance + water_impedance)


def _tensor(bed):
    """The stiffness of a bed as a tensor (3, 3, 3, 3) in the survey's axes."""
    c33 = bed["rho"] * bed["vp0"] ** 2
    c55 = bed["rho"] * bed["vs0"] ** 2
    c66 = c55 * (1 + 2 * bed["gamma1"])
    c11 = c33 * (1 + 2 * bed["eps2"])
    c22 = c33 * (1 + 2 * bed["eps1"])
    c44 = c66 / (1 + 2 * bed["gamma2"])
    voigt = np.diag([c11, c22, c33, c44, c55, c66])
    for i, j, along, across, name in (
        (1, 2, c33, c44, "delta1"),
        (0, 2, c33, c55, "delta2"),
        (0, 1, c11, c66, "delta3"),
    ):
        voigt[i, j] = voigt[j, i] = np.sqrt(2 * along * (along - across) * bed[name] + (along - across) ** 2) - across
    pair = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    own_axes = voigt[pair[:, :, None, None], pair]
    cos = np.cos(np.radians(bed["azimuth"]))
    sin = np.sin(np.radians(bed["azimuth"]))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    return np.einsum("ia,jb,kc,ld,abcd->ijkl", turn, turn, turn, turn, own_axes, optimize=True)


def _waves(bed, p):
    """q, and the down- and up-going eigenvectors of the 6 x 6 system with the P-wave first, by LAPACK."""
    c = _tensor(bed)
    inverse = np.linalg.inv(c[:, 2, :, 2])
    r = c[:, 2, :, :2] @ p
    q = np.einsum("iakb,a,b->ik", c[:, :2, :, :2], p, p) - bed["rho"] * np.eye(3)
    system = np.block([[-inverse @ r, inverse], [r.T @ inverse @ r - q, -r.T @ inverse]])
    values, vectors = np.linalg.eig(system + 0j)
    order = np.argsort((values**2).real)
    is_evanescent = np.abs(values.imag) > 1e-9
    goes_down = np.where(is_evanescent, values.imag, values.real) > 0
    down = order[goes_down[order]]
    mirror = np.array([1, 1, -1, -1, -1, 1])[:, None]
    return values[down], vectors[:, down], mirror * vectors[:, down]


def stack_spectrum(beds, p, omega):
    """R_PP at the top of a table of beds in km and g/cc, at the slowness vector p and real angular frequencies."""
    rows = [{name: beds[name][k] for name in beds} for k in range(beds.shape[0])]
    r = np.zeros((len(omega), 3, 3), complex)
    _, down_below, up_below = _waves(rows[-1], p)
    for bed in rows[-2::-1]:
        q, down, up = _waves(bed, p)
        amplitudes = np.linalg.solve(np.hstack([down, up]), down_below + up_below @ r)
        phase = np.exp(1j * omega[:, None] * q * bed["thickness"])
        incident, reflected = np.split(amplitudes, 2, axis=1)
        r = phase[:, :, None] * (reflected @ np.linalg.inv(incident)) * phase[:, None]
        down_below = down
        up_below = up
    return r[:, 0, 0]


# A period of 20 s, in which any reverberation of the tests has died away, and all the band of a 25 Hz Ricker wavelet.
OMEGA = 2 * np.pi * np.arange(0.025, 100, 0.05)


def in_time(spectrum, times, frequency=25.0):
    """A spectrum at OMEGA, convolved with a Ricker wavelet of unit peak."""
    square = (OMEGA / (2 * np.pi * frequency)) ** 2
    wavelet = square * np.exp(-square)
    return (np.exp(-1j * np.outer(times, OMEGA)) @ (spectrum * wavelet)).real / wavelet.sum()


@pytest.mark.parametrize("p", [0.05, 0.2, 0.35, 0.48])
def test_the_two_routes_agree(p):
    isotropic = dict.fromkeys(("delta1", "delta2", "delta3", "eps1", "eps2", "gamma1", "gamma2", "azimuth"), 0)
    beds = az.Table({"thickness": 0, "vp0": [2, 4.2], "vs0": [1, 2.3], "rho": [2, 2.5], **isotropic})
    exact = zoeppritz((2, 1, 2), (4.2, 2.3, 2.5), p)
    assert stack_spectrum(beds, p * np.array([0.6, 0.8]), np.ones(1))[0] == pytest.approx(exact, abs=1e-8)
