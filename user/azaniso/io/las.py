"""Sonic and density logs in LAS files, through lasio."""

import io
import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from azaniso.data import units
from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError, require, warn
from azaniso.data.table import Table
from azaniso.io.text.reading import decode

_SONIC_NAMES = ("DT", "DTC", "DTCO", "DT4P", "DTP", "AC", "SONIC", "DT24", "VP")
_SHEAR_NAMES = ("DTS", "DTSM", "DT4S", "DTSH", "ACS", "DTS_FAST", "VS")
_DENSITY_NAMES = ("RHOB", "RHOZ", "DEN", "ZDEN", "DENS", "RHO")
_HEADER_WITHIN = 4096  # bytes


def looks_like_las(raw: bytes) -> bool:
    return bool(re.search(rb"(?mi)^\W{0,3}~V", raw[:_HEADER_WITHIN].replace(b"\0", b"").replace(b"\r", b"\n")))


def is_las(path: str) -> bool:
    with open(path, "rb") as file:
        return looks_like_las(file.read(_HEADER_WITHIN))


@dataclass(frozen=True)
class _Log:
    """A parsed file, with its `curves` by upper-case name and its depths in `unit`."""

    name: str
    curves: dict[str, Any]
    depth: Array
    unit: str

    def find(self, given: str | None, usual: tuple[str, ...], kind: str, key: str, needed: bool = False) -> Any:
        """The curve that was named, or the first with a usual name and values. lasio numbers repeated names: DT:1."""
        names = [given.upper()] if given else [name + repeat for name in usual for repeat in ("", ":1")]
        found = [self.curves[name] for name in names if name in self.curves]
        require(
            found or not (given or needed),
            f"{self.name} has no {given or kind} curve among {', '.join(self.curves)}; name it with {key}=",
        )
        for curve in found:
            require(curve.data.dtype.kind == "f", f"{self.name} has {curve.mnemonic} values that are not numbers")
        found.sort(key=lambda curve: not np.isfinite(curve.data).any())
        if len(found) > 1 or (found and found[0].mnemonic.endswith(":1")):
            warn(f"{self.name} has several {kind} curves, of which {found[0].mnemonic} is used; choose with {key}=")
        return found[0] if found else None

    def velocity(self, curve: Any, unit: str | None) -> Array:
        """From a curve of slowness or of velocity, in the unit of the depths per second."""
        stated = (unit or curve.unit).lower().replace("uspf", "us/ft").replace("uspm", "us/m")
        above, _, below = units.standard(stated).partition("/")
        values = np.where(curve.data > 0, curve.data, np.nan)
        if units.is_length(above) and below == "s":
            return values * units.length_factor(above, self.unit)
        require(
            above == "us" and units.is_length(below),
            f'{curve.mnemonic} of {self.name} is in "{curve.unit}"; give sonicunit=us/ft or us/m',
        )
        return 1e6 / values * units.length_factor(below, self.unit)


def _parsed(raw: bytes, name: str) -> _Log:
    import lasio

    logging.getLogger("lasio").setLevel(logging.ERROR)
    text = decode(raw, name)
    try:
        log = lasio.read(io.StringIO(text, newline=None), null_policy="common")
    except Exception as error:  # lasio raises whatever its parsing runs into
        cause = (str(error).splitlines() or [type(error).__name__])[-1].strip("'")
        raise AzanisoError(f"{name} is cut or is not a LAS file: {cause}") from None
    require(len(log.curves), f"{name} is cut or is not a LAS file: it has no curves")
    index = log.curves[0]
    require(index.data.dtype.kind == "f" and index.data.size, f"{name} has depths that are not numbers, or none")
    unit = units.standard(index.unit or log.index_unit or "")
    require(units.is_length(unit), f"{name} does not give its depths in m or ft; correct its unit")
    stop = log.well["STOP"].value if "STOP" in log.well else None
    if isinstance(stop, int | float | np.number) and len(index.data) > 1 and stop > 0:
        reach = max(2 * abs(index.data[-1] - index.data[-2]), 0.005 * stop)
        require(
            np.nanmax(index.data) > stop - reach,
            f"{name} is cut: it ends at {index.data[-1]:g}, and its STOP is {stop:g}",
        )
    return _Log(name, {curve.mnemonic.upper(): curve for curve in log.curves}, index.data, unit)


def read_sonic(path: str | os.PathLike[str], curve: str | None = None, unit: str | None = None) -> Table:
    """A table `depth,vp0` from a LAS file; nulls are NaN.

    `curve` names the sonic if it is not DT, DTC or the like. `unit` is us/ft or us/m, if the file does not say.
    """
    log = _parsed(Path(path).read_bytes(), str(path))
    sonic = log.find(curve, _SONIC_NAMES, "sonic", "curve", needed=True)
    return Table({"depth": log.depth, "vp0": log.velocity(sonic, unit)}, unit=log.unit)


@dataclass(frozen=True)
class CurveChoice:
    """The names of curves that are not the usual ones, and the unit of the sonics if the file does not state it."""

    sonic: str | None = None
    shear: str | None = None
    density: str | None = None
    unit: str | None = None


def parse_log(raw: bytes, name: str, choice: CurveChoice) -> Table:
    """As `read_log`, from the bytes of a file."""
    log = _parsed(raw, name)
    sonic = log.find(choice.sonic, _SONIC_NAMES, "sonic", "curve", needed=True)
    columns = {"depth": log.depth, "vp0": log.velocity(sonic, choice.unit)}
    if (shear := log.find(choice.shear, _SHEAR_NAMES, "shear sonic", "shearcurve")) is not None:
        columns["vs0"] = log.velocity(shear, choice.unit)
    if (density := log.find(choice.density, _DENSITY_NAMES, "density", "densitycurve")) is not None:
        columns["rho"] = np.where(density.data > 0, density.data, np.nan)
    return Table(columns, unit=log.unit)


def read_log(
    path: str | os.PathLike[str],
    *,
    curve: str | None = None,
    shear_curve: str | None = None,
    density_curve: str | None = None,
    unit: str | None = None,
) -> Table:
    """Read the elastic logs of a LAS file, for `bed_table`.

    Parameters
    ----------
    path : the file.
    curve, shear_curve, density_curve : the names of the P sonic, the shear sonic and the density, if they are not
        DT, DTS, RHOB or the like. A sonic may hold slowness or velocity.
    unit : of both sonics, "us/ft" or "us/m", if the file does not say.

    Returns
    -------
    `depth,vp0` in the unit of the file's depths, with `vs0` and `rho` if the file has them. Nulls are NaN.
    `rho` is in the file's own unit.
    """
    return parse_log(Path(path).read_bytes(), str(path), CurveChoice(curve, shear_curve, density_curve, unit))
