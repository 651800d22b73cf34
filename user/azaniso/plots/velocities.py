"""V2 and V4 against azimuth, and their Fourier terms."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from azaniso.core.axis import Array
from azaniso.core.locations import by_location
from azaniso.core.report import require
from azaniso.core.table import Table
from azaniso.medium import harmonics
from azaniso.medium.effective import exact_effective, series_of
from azaniso.medium.harmonics import FOURTH, SECOND
from azaniso.medium.layers import layer_table, layers_of
from azaniso.plots import style
from azaniso.plots.style import Request


@dataclass(frozen=True)
class _Curves:
    label: str
    colour: str
    dashes: str
    coefficients: Array
    covariance: Array | None


def _curves(request: Request) -> list[_Curves]:
    def of(table: Table, label: str, colour: str, dashes: str) -> _Curves:
        table = request.at_location(by_location(table, "Row", label)).to_unit(request.table.unit)
        if "thickness" in table and "dt" in request.table:
            return _Curves(label, colour, dashes, layers_of(layer_table(table, label), label).coefficients[0], None)
        series = series_of(exact_effective(table) if "thickness" in table else table, label)
        return _Curves(
            label, colour, dashes, series.coefficients[0], None if series.covariance is None else series.covariance[0]
        )

    found = [of(request.table, request.name(0, "recovered"), style.RED, "--")]
    if isinstance(request.other, Table):
        found.append(of(request.other, request.name(1, "", "other"), style.GREEN, ":"))
    if request.truth is not None:
        found.insert(0, of(request.truth, "true", style.BLUE, "-"))
    require(len({len(curves.coefficients) for curves in found}) == 1, "the tables differ in their number of rows")
    return found


def _row_title(request: Request, row: int) -> str:
    return f"{'Layer' if 'dt' in request.table else 'Horizon'} {row + 1}"


def velocity_figure(request: Request) -> Figure:
    found, azimuth = _curves(request), np.linspace(0, 180, 181)
    count, basis = len(found[0].coefficients), harmonics.basis(azimuth)
    figure, grid = style.panels(2, count, 1 + 2.9 * count, 5.2, sharex=True, sharey="row")
    for (order, row), axes in np.ndenumerate(grid):
        terms, part, root = (basis[:, :3], SECOND, 0.5) if order == 0 else (basis, FOURTH, 0.25)
        for curves in found:
            power = terms @ curves.coefficients[row, part]
            power[power <= 0] = np.nan
            axes.plot(azimuth, power**root, curves.dashes, color=curves.colour, label=curves.label)
            if curves.covariance is not None:
                error = np.sqrt(np.abs(np.einsum("ai,ij,aj->a", terms, curves.covariance[row, part, part], terms)))
                band = 2 * error * root * power ** (root - 1)
                axes.fill_between(
                    azimuth, power**root - band, power**root + band, color=curves.colour, alpha=0.18, lw=0
                )
        axes.set(xlim=(0, 180), xticks=range(0, 181, 45))
        axes.set(**({"xlabel": "Slowness azimuth (deg)"} if order else {"title": _row_title(request, row)}))
    for axes, name in zip(grid[:, 0], ("V₂", "V₄"), strict=True):
        axes.set_ylabel(style.column_label("v2h", request.table, name))
    style.legend_below(figure, grid[0, 0])
    return figure


def harmonics_figure(request: Request) -> Figure:
    found = _curves(request)
    count, width = len(found[0].coefficients), 0.8 / len(found)
    figure, grid = style.panels(2, count, 1 + 2.9 * count, 5.2, sharey="row")
    for (order, row), axes in np.ndenumerate(grid):
        for k, curves in enumerate(found):
            terms = curves.coefficients[row, FOURTH if order else SECOND]
            sizes = [terms[0], *np.hypot(terms[1::2], terms[2::2])]
            bars = axes.bar(
                np.arange(len(sizes)) + (k + 0.5) * width - 0.4, sizes, width, color=curves.colour, label=curves.label
            )
            axes.bar_label(bars, fmt="{:.3g}", fontsize=6.5)
        axes.set_xticks(range(len(sizes)), ["mean", "2ψ", "4ψ"][: len(sizes)])
        axes.set(title="" if order else _row_title(request, row), ymargin=0.1)
    grid[0, 0].set_ylabel(style.column_label("w20", request.table, "Terms of V₂²"))
    grid[1, 0].set_ylabel(style.column_label("w40", request.table, "Terms of V₄⁴"))
    style.legend_below(figure, grid[0, 0])
    return figure
