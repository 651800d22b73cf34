"""Poisson picking carries one event from the stack of the inner traces to every trace of a gather.

Positions and wavelengths are in samples.
"""

from dataclasses import dataclass

import numpy as np

from azaniso.data.axis import Array, Axis
from azaniso.picking._event import Event, Window, cut_windows
from azaniso.picking._march import march
from azaniso.picking._pilot import sharpen, tie_to_pilot
from azaniso.picking._poisson import confirm, integrate_shifts
from azaniso.picking.events import OWN_WAVELET, InnerStack
from azaniso.picking.mesh import Mesh

_SHORTEST_HALF_WINDOW = 4.0  # samples, for coarsely sampled gathers
# The trend of the march is damped by the square of a pick's error over the likely size of the moveout. The error
# and the least such size are in wavelengths.
_PICK_ERROR = 0.05
_LEAST_MOVEOUT = 2
_LIKELY_MOVEOUT = 0.15  # of an event's depth; a larger share follows steeper moveout, and more of the noise


@dataclass(frozen=True)
class AngleGather:
    """One angle gather, ready to be picked."""

    traces: Array  # (trace, sample) float32
    live: Array  # (trace,)
    depth: Axis
    mesh: Mesh
    stack: InnerStack


def pick_event(gather: AngleGather, seed: float, wavelength: float, window: float | None = None) -> tuple[Array, Array]:
    """The position and the semblance on each trace, in the gather's own order, of the event at the sample `seed`.

    `window` is the length of the correlation window in the unit of depth. By default it holds one whole wavelet.
    """
    depth = gather.depth
    order = gather.mesh.order
    half = window / depth.d / 2 if window else max(OWN_WAVELET * wavelength, _SHORTEST_HALF_WINDOW)
    samples_from_surface = abs(seed + depth.o / depth.d)
    position = np.empty(len(order))
    semblance = np.empty(len(order))
    position[order], semblance[order] = follow_event(
        gather.traces,
        gather.mesh,
        gather.live[order],
        gather.stack,
        seed=float(seed),
        wavelength=wavelength,
        half=half,
        moveout=_LIKELY_MOVEOUT * samples_from_surface,
    )
    return position, semblance


def follow_event(
    gather: Array,
    mesh: Mesh,
    live: Array,
    stack: InnerStack,
    *,
    seed: float,
    wavelength: float,
    half: float,
    moveout: float,
) -> tuple[Array, Array]:
    """The position and the semblance of an event on each trace; NaN and 0 where it has no pick.

    `gather` is (trace, sample), in depth or in time. `live` and the results are in the order of the mesh. The event
    lies at `seed` on the `stack`, `half` is half the length of the correlation window, and `moveout` is the likely
    size of the event's moveout.
    """
    window = Window(taper=cosine_taper(half).astype(np.float32), wavelength=wavelength)
    event = Event(
        position=np.empty(len(live)),
        sign=np.ones(len(live)),
        present=live.copy(),
        semblance=np.empty(len(live)),
        windows=np.empty((len(live), len(window.taper)), np.float32),
    )

    def cut_along_surface() -> None:
        cut_windows(gather, mesh.order, event.present, event.position, event.windows)

    # 1. Predict each ring from those inside it, so that steep moveout skips no cycle.
    ridge = (_PICK_ERROR * wavelength / max(moveout, _LEAST_MOVEOUT * wavelength)) ** 2
    march(gather, mesh, window, stack.mean.astype(np.float32), seed, ridge, event)

    # 2. Find where the event is there at all, and with which polarity.
    cut_along_surface()
    confirm(mesh.neighbours, window.taper, event)

    # 3. Measure the shifts between neighbours in angle and azimuth, and integrate them: the Poisson equation.
    integrate_shifts(mesh.neighbours, window, event)

    # 4. Measure each trace against a pilot, so that the errors of those shifts do not add up.
    cut_along_surface()
    tie_to_pilot(gather, mesh, window, event)

    # 5. Measure once more, with each wavenumber weighted by its signal over its noise.
    cut_along_surface()
    sharpen(gather, mesh, stack.whitening(window.taper), wavelength, event)
    return event.position, event.semblance


def cosine_taper(half: float) -> Array:
    """Weights for the whole lags within `half` of zero, which would vanish half a sample farther out."""
    lags = np.arange(-int(half), int(half) + 1)
    return np.cos(np.pi / 2 * lags / (half + 0.5))
