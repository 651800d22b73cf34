"""One-way prestack migration, beside sfdsr, sfdsr2 and sfsrmig3."""

from typing import Any

import azaniso as az
import numpy as np
from azaniso import rsf
from scipy import fft
from scipy.signal import hilbert

from benchmarks.harness import Bench, agreement

DEPTH, X = az.Axis(160, 0, 10.0), az.Axis(256, 0, 25.0)
TIME, OFFSET = az.Axis(400, 0, 0.008), az.Axis(48, 0, 50.0)
REFLECTORS, SHOTS = (24, 80, 120), 8
TOP = az.Axis(40, 0, DEPTH.d)  # the peers stop here, and their times are scaled up


def _write_peer_inputs(bench: Bench, data: az.Volume, velocity: np.ndarray) -> None:
    """The peers take transformed data; the transforms are left out of their times."""
    cosines = fft.dctn(data.data, type=1, axes=(0, 1))
    wavenumbers = (az.Axis(OFFSET.n, 0, 1 / ((OFFSET.n - 1) * OFFSET.d)), az.Axis(X.n, 0, 0.5 / ((X.n - 1) * X.d)))
    az.write(bench / "cosines.rsf", az.Volume(cosines, (TIME, *wavenumbers)))
    az.write(bench / "profile.rsf", az.Volume(velocity[X.n // 2, : TOP.n], (TOP,)))
    step = 1 / (TIME.n * TIME.d)
    frequency = az.Axis(int(50 / step), step, step)
    spectra = fft.rfft(data.data)[..., 1 : frequency.n + 1].transpose(2, 0, 1)
    az.write(bench / "spectra.rsf", az.Volume(spectra, (az.Axis(OFFSET.n, 0, OFFSET.d / 2), X, frequency)))
    az.write(bench / "slowness.rsf", az.Volume(1 / velocity.T[: TOP.n], (X, az.Axis(1), TOP)))
    sources, receivers = np.zeros((2, SHOTS, frequency.n, X.n), np.complex64)
    for shot, at in enumerate(range(X.n // 2 - SHOTS, X.n // 2)):
        traces = np.arange(OFFSET.n)
        sources[shot, :, at], receivers[shot][:, at + 2 * traces] = 1, spectra[:, at + traces, traces]
    for name, field in (("sources", sources), ("receivers", receivers)):
        az.write(bench / f"{name}.rsf", az.Volume(field, (X, az.Axis(1), frequency, az.Axis(SHOTS))))


def _first_depth(trace: np.ndarray) -> int:
    return int(np.abs(hilbert(trace[: TOP.n]))[REFLECTORS[0] - 12 :].argmax())


def oneway(bench: Bench) -> None:
    """256 midpoints x 48 offsets x 400 samples, to 160 depths, at 0-50 Hz; isotropic, with one reference velocity."""
    image = az.Volume(np.tile(np.isin(np.arange(DEPTH.n), REFLECTORS) * 1.0, (X.n, 1)), (DEPTH, az.Axis(1), X))
    peers: dict[str, tuple[str, float, Any]] = {
        "sfdsr2": ("<spectra.rsf sfdsr2 slowness=slowness.rsf nr=1", 1.0, (slice(None), X.n // 2, 0)),
        "sfsrmig3": (
            "<sources.rsf sfsrmig3 rwf=receivers.rsf slo=slowness.rsf nrmax=1",
            X.n / SHOTS,
            (slice(None), X.n // 2),
        ),
        # It has no band to choose, and goes on to 62 Hz.
        "sfdsr": ("<cosines.rsf sfdsr depth=y velocity=profile.rsf", 50 / 62.5, 0),
    }
    for name, lateral in (("v(z)", 0.0), ("v(x,z)", 0.02)):
        velocity = az.Volume(2000 + 0.3 * DEPTH.values + lateral * X.values[:, None], (DEPTH, X))
        data = az.model_oneway(image, velocity, time=TIME, offset=OFFSET, frequency=15, references=1)
        az.write(bench / "data.rsf", data)
        az.write(bench / f"velocity{lateral}.rsf", velocity)
        _write_peer_inputs(bench, data, velocity.data)
        ours = f"<data.rsf sfazoneway adj=y vp0=velocity{lateral}.rsf fmax=50 nref=1 >image.rsf"
        for peer, (line, scale, middle) in peers.items():
            if (peer != "sfdsr" or not lateral) and (bench.has(peer) or peer == "sfdsr2"):
                print(f"{name}, beside {peer}")
                bench.race(ours, f"{line} >peer.rsf 2>/dev/null" if bench.has(peer) else None, scale * DEPTH.n / TOP.n)
                if bench.has(peer):
                    own, theirs = (rsf.Input(bench / file).read() for file in ("image.rsf", "peer.rsf"))
                    shift = abs(_first_depth(own.reshape(X.n, -1)[X.n // 2]) - _first_depth(np.squeeze(theirs)[middle]))
                    agreement("difference in the first reflector's depth, in samples", shift, 1)
