"""The last steps of `follow_event` measure each trace against a pilot, so that no error adds up from trace to trace.

The wavelet changes with angle, so each ring has a pilot of its own, and that is measured against the stack of the
whole event. Both steps read `event.windows`, cut along the surface as it stands. Positions are in samples.
"""

import math

import numpy as np

from azaniso.data.axis import Array
from azaniso.numerics.jit import kernel
from azaniso.numerics.sinc import cut_window
from azaniso.picking._correlate import (
    fine_match,
    is_cut,
    make_shift_filters,
    make_template,
    match_scratch,
    polish,
    small_shift,
)
from azaniso.picking._event import Event, Window, add_scaled, spread_over_rings, stack_windows
from azaniso.picking.mesh import Mesh


@kernel
def _ring_pilots(windows: Array, sign: Array, mesh: Mesh) -> Array:
    """(ring, lag) float32 stacks of the (trace, lag) windows of each ring and of the rings near it."""
    pilots = np.zeros((len(mesh.ring_memory), windows.shape[1]), np.float32)
    for ring in range(len(pilots)):
        pilot = pilots[ring]
        for i in range(mesh.ring_start[ring], mesh.ring_start[ring + 1]):
            add_scaled(pilot, sign[i], windows[i])
    spread_over_rings(pilots, mesh.ring_memory)
    return pilots


@kernel
def tie_to_pilot(gather: Array, mesh: Mesh, window: Window, event: Event) -> None:
    """Set `event.position` and `event.semblance` by correlating each trace of (trace, sample) `gather` with its pilot.

    They become NaN and 0 where the event is absent, matches nowhere near the surface, or is cut by a mute.
    """
    order = mesh.order
    taper = window.taper
    wavelength = window.wavelength
    windows = event.windows
    sign = event.sign
    present = event.present
    position = event.position
    semblance = event.semblance

    pilots = _ring_pilots(windows, sign, mesh)
    whole_stack = stack_windows(windows, sign)
    whole_template = np.zeros_like(taper)
    make_template(whole_stack, taper, whole_template)
    centre = float(len(taper) // 2)
    peak_lag = polish(whole_stack, centre, wavelength) - centre  # picks are to lie on the peak of the wavelet

    others = np.zeros_like(taper)
    template = np.zeros_like(taper)
    scratch = match_scratch(wavelength)
    for ring in range(len(pilots)):
        ring_position, _ = fine_match(pilots[ring], whole_template, taper, centre, wavelength, 1.0, scratch)
        ring_lag = ring_position - centre
        for i in range(mesh.ring_start[ring], mesh.ring_start[ring + 1]):
            guess = position[i]
            position[i] = math.nan
            semblance[i] = 0.0
            if not present[i]:
                continue
            # The trace is taken out of its pilot, or its noise would correlate with itself.
            for k in range(len(others)):
                others[k] = pilots[ring, k] - sign[i] * windows[i, k]
            make_template(others, taper, template)
            trace = gather[order[i]]
            found, match = fine_match(trace, template, taper, guess, wavelength, sign[i], scratch)
            found += ring_lag + peak_lag
            if match != 0 and not is_cut(trace, found, wavelength):
                position[i] = found
                semblance[i] = match * match


@kernel
def sharpen(gather: Array, mesh: Mesh, whitening: Array, wavelength: float, event: Event) -> None:
    """Adjust `event.position` by generalised least squares, which leans on the wavenumbers where the noise is weakest.

    `gather` is (trace, sample), and (lag, lag) `whitening` is the inverse covariance of the noise in a window.
    """
    order = mesh.order
    windows = event.windows
    position = event.position

    pilots = _ring_pilots(windows, event.sign, mesh)
    whole_filters = make_shift_filters(stack_windows(windows, event.sign), whitening)
    for ring in range(len(pilots)):
        filters = make_shift_filters(pilots[ring], whitening)
        ring_lag = small_shift(pilots[ring], whole_filters, wavelength)
        for i in range(mesh.ring_start[ring], mesh.ring_start[ring + 1]):
            # The shift is linearised, so it is measured again on a window cut at the new position.
            position[i] += small_shift(windows[i], filters, wavelength)
            cut_window(gather[order[i]], position[i], windows[i])
            position[i] += small_shift(windows[i], filters, wavelength) + ring_lag
