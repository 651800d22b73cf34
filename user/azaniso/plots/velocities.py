"""V2 and V4 against azimuth, and their Fourier terms."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from azaniso.data.axis import Array, padded
from azaniso.data.errors import require
from azaniso.data.table import Table, need_columns
from azaniso.medium import harmonics
from azaniso.medium.effective import exact_effective, series_of
from azaniso.medium.harmonics import FOURTH, SECOND
from azaniso.medium.layers import layer_table, layers_of
from azaniso.plots import style
from azaniso.plots.style import Request
from azaniso.survey.locations import by_location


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


def _true_curves(request: Request, azimuth: Array, count: int) -> dict[str, Array]:
    """(horizon, azimuth) V2 and V4 of `truth`; none without it."""
    if request.truth is None:
        return {}
    table = request.at_location(by_location(request.truth, "Row", "truth=")).to_unit(request.table.unit)
    coefficients = series_of(exact_effective(table) if "thickness" in table else table, "truth=").coefficients[0]
    require(len(coefficients) == count, f"truth= has {len(coefficients)} rows and the sectors {count} horizons")
    second, fourth = harmonics.evaluate(coefficients[:, None], azimuth)
    return {"v2": np.sqrt(second), "v4": np.where(fourth > 0, fourth, np.nan) ** 0.25}


def sectors_figure(request: Request) -> Figure:
    """V2 and V4 in each azimuth sector, and their residuals from the background, with two standard errors."""
    need_columns(request.table, "the table of sectors", "azimuth", "v2", "v4", "alpha2", "alpha4")
    sectors = request.table
    if sectors.axes[0].label != "Azimuth":  # as text, which lists them row by row
        from azaniso.moveout.picks import gridded_picks

        sectors = gridded_picks(sectors.assign(depth=0.0, angle=0.0), "the table of sectors")
    sectors = request.at_location(Table(sectors.columns, padded(sectors.axes, 2), sectors.unit), 2)
    count = sectors.axes[1].n
    azimuth = np.linspace(0, 180, 181)
    true = _true_curves(request, azimuth, count)
    figure, grid = style.panels(3, count, 1 + 2.9 * count, 7.2, sharex=True, sharey="row")

    def draw(axes: Axes, name: str, horizon: int, colour: str, label: str, scale: float = 1.0) -> None:
        error = 2 * scale * sectors[f"{name}_std"][horizon] if f"{name}_std" in sectors else None
        where = sectors["azimuth"][horizon] % 180
        values = scale * sectors[name][horizon]
        axes.errorbar(where, values, error, fmt="o", ms=3, elinewidth=0.7, color=colour, label=label)

    for horizon, (second, fourth, residual) in enumerate(grid.T):
        for axes, name in ((second, "v2"), (fourth, "v4")):
            if true:
                axes.plot(azimuth, true[name][horizon], color=style.BLUE, label="true")
            draw(axes, name, horizon, style.RED, "by sector, with two standard errors")
        residual.axhline(0, color="0.7", lw=0.7)
        draw(residual, "alpha2", horizon, style.GREEN, "α₂", 100)
        draw(residual, "alpha4", horizon, style.PURPLE, "α₄", 100)
        second.set_title(f"Horizon {horizon + 1}")
        residual.set(xlim=(0, 180), xticks=range(0, 181, 45), xlabel="Slowness azimuth (deg)")
    grid[0, 0].set_ylabel(style.column_label("v2", sectors, "V₂"))
    grid[1, 0].set_ylabel(style.column_label("v4", sectors, "V₄"))
    grid[2, 0].set_ylabel("Change from the background (%)")
    entries = [entry for axes in grid[::2, 0] for entry in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=entries, loc="outside lower center", ncols=min(len(entries), 2 * count))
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
