"""Reflection coefficients by textbook routes that share no code with the suite, and checks of one against the other."""

import numpy as np
import pytest


def zoeppritz(upper, lower, p):
    """R_PP of two isotropic solids (vp, vs, rho), from Aki and Richards, with waves that decay for positive frequency."""
    (vp1, vs1, rho1), (vp2, vs2, rho2) = upper, lower
    qa1, qb1, qa2, qb2 = (np.sqrt(v**-2.0 - p**2 + 0j) for v in (vp1, vs1, vp2, vs2))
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
    vp, vs, rho = solid
    q, qa, qb = (np.sqrt(v**-2.0 - p**2 + 0j) for v in (water[0], vp, vs))
    impedance = rho * ((1 - 2 * vs**2 * p**2) ** 2 / qa + 4 * vs**4 * p**2 * qb)
    return (impedance - water[1] / q) / (impedance + water[1] / q)


def _tensor(bed):
    c33 = bed["rho"] * bed["vp0"] ** 2
    c55 = bed["rho"] * bed["vs0"] ** 2
    c66 = c55 * (1 + 2 * bed["gamma1"])
    voigt = np.diag(
        [c33 * (1 + 2 * bed["eps2"]), c33 * (1 + 2 * bed["eps1"]), c33, c66 / (1 + 2 * bed["gamma2"]), c55, c66]
    )
    for i, j, axial, shear, name in ((1, 2, 2, 3, "delta1"), (0, 2, 2, 4, "delta2"), (0, 1, 0, 5, "delta3")):
        along, across = voigt[axial, axial], voigt[shear, shear]
        voigt[i, j] = voigt[j, i] = np.sqrt(2 * along * (along - across) * bed[name] + (along - across) ** 2) - across
    pair = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    cos, sin = np.cos(np.radians(bed["azimuth"])), np.sin(np.radians(bed["azimuth"]))
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    return np.einsum(
        "ia,jb,kc,ld,abcd->ijkl", turn, turn, turn, turn, voigt[pair[:, :, None, None], pair], optimize=True
    )


def _waves(bed, p):
    """q, and the down- and up-going eigenvectors of the 6 x 6 system with the P-wave first, by LAPACK."""
    c = _tensor(bed)
    inverse = np.linalg.inv(c[:, 2, :, 2])
    r = c[:, 2, :, :2] @ p
    q = np.einsum("iakb,a,b->ik", c[:, :2, :, :2], p, p) - bed["rho"] * np.eye(3)
    values, vectors = np.linalg.eig(np.block([[-inverse @ r, inverse], [r.T @ inverse @ r - q, -r.T @ inverse]]) + 0j)
    order = np.argsort((values**2).real)
    down = order[np.where(np.abs(values.imag) > 1e-9, values.imag, values.real)[order] > 0]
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
        r = phase[:, :, None] * (amplitudes[:, 3:] @ np.linalg.inv(amplitudes[:, :3])) * phase[:, None]
        down_below, up_below = down, up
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
    import azaniso as az

    isotropic = dict.fromkeys(("delta1", "delta2", "delta3", "eps1", "eps2", "gamma1", "gamma2", "azimuth"), 0)
    beds = az.Table({"thickness": 0, "vp0": [2, 4.2], "vs0": [1, 2.3], "rho": [2, 2.5], **isotropic})
    exact = zoeppritz((2, 1, 2), (4.2, 2.3, 2.5), p)
    assert stack_spectrum(beds, p * np.array([0.6, 0.8]), np.ones(1))[0] == pytest.approx(exact, abs=1e-8)
