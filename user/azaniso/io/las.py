"""Sonic and density logs in LAS files, read through lasio.

A file is parsed and its depths are checked. Each curve is then found by the name that the user gave or by its usual
names, and a sonic is turned into velocity in the unit of the depths per second.
"""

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

# lasio has no type annotations. A curve has a `mnemonic`, a `unit` and its `data`.
Curve = Any

# A LAS file begins with its version section, after at most a few comments. This many bytes are searched for it.
_HEADER_WITHIN = 4096
# That section's line starts with ~V, perhaps after the three bytes of a byte-order mark.
_VERSION_SECTION = re.compile(rb"^\W{0,3}~V", re.MULTILINE | re.IGNORECASE)
# A whole file may end short of the STOP in its header by this many rows, or by this share of that depth.
_SHORT_ROWS = 2
_SHORT_SHARE = 0.005
_MICROSECONDS_PER_SECOND = 1e6


@dataclass(frozen=True)
class _CurveKind:
    """What one kind of curve is called: in a message, by the argument that names it, and in files."""

    description: str
    argument: str
    usual_names: tuple[str, ...]  # in order of preference


_SONIC = _CurveKind("sonic", "curve", ("DT", "DTC", "DTCO", "DT4P", "DTP", "AC", "SONIC", "DT24", "VP"))
_SHEAR = _CurveKind("shear sonic", "shear_curve", ("DTS", "DTSM", "DT4S", "DTSH", "ACS", "DTS_FAST", "VS"))
_DENSITY = _CurveKind("density", "density_curve", ("RHOB", "RHOZ", "DEN", "ZDEN", "DENS", "RHO"))


@dataclass(frozen=True)
class CurveChoice:
    """The names of curves that are not the usual ones, and the unit of the sonics if the file does not state it."""

    sonic: str | None = None
    shear: str | None = None
    density: str | None = None
    unit: str | None = None


def looks_like_las(raw: bytes) -> bool:
    """Whether these are the first bytes of a LAS file, in any encoding and with any line ends."""
    # UTF-16 has a zero byte beside each letter.
    start = raw[:_HEADER_WITHIN].replace(b"\0", b"").replace(b"\r", b"\n")
    return bool(_VERSION_SECTION.search(start))


def is_las(path: str) -> bool:
    """Whether a file is LAS, by its contents and not by its name."""
    with open(path, "rb") as file:
        return looks_like_las(file.read(_HEADER_WITHIN))


@dataclass(frozen=True)
class _Log:
    """A parsed file, with its `curves` by upper-case name and its depths in `unit`."""

    name: str
    curves: dict[str, Curve]
    depth: Array
    unit: str

    def find(self, kind: _CurveKind, given: str | None, needed: bool = False) -> Curve | None:
        """The curve with the `given` name, or else the first that has a usual name and some values."""
        # Where a name is repeated, lasio numbers it: DT:1, DT:2.
        usual = [name + repeat for name in kind.usual_names for repeat in ("", ":1")]
        names = [given.upper()] if given else usual
        found = [self.curves[name] for name in names if name in self.curves]
        if not found:
            require(
                not (given or needed),
                f"{self.name} has no {given or kind.description} curve among {', '.join(self.curves)}; "
                f"name it with {kind.argument}=",
            )
            return None

        for curve in found:
            require(_holds_numbers(curve), f"{self.name} has {curve.mnemonic} values that are not numbers")
        with_values = [curve for curve in found if np.isfinite(curve.data).any()]
        chosen = (with_values or found)[0]
        if len(found) > 1 or chosen.mnemonic.endswith(":1"):
            warn(
                f"{self.name} has several {kind.description} curves, of which {chosen.mnemonic} is used; "
                f"choose with {kind.argument}="
            )
        return chosen

    def velocity(self, curve: Curve, given_unit: str | None) -> Array:
        """A curve of slowness or of velocity, as velocity in the unit of the depths per second."""
        stated = (given_unit or curve.unit).lower()
        stated = stated.replace("uspf", "us/ft").replace("uspm", "us/m")
        numerator, _, denominator = units.standard(stated).partition("/")
        values = _positive_values(curve)
        if units.is_length(numerator) and denominator == "s":
            return values * units.length_factor(numerator, self.unit)
        require(
            numerator == "us" and units.is_length(denominator),
            f'{curve.mnemonic} of {self.name} is in "{curve.unit}"; give unit=us/ft or us/m',
        )
        return _MICROSECONDS_PER_SECOND / values * units.length_factor(denominator, self.unit)


def _holds_numbers(curve: Curve) -> bool:
    """lasio leaves a curve as text if any of its values is not a number."""
    return curve.data.dtype.kind == "f"


def _positive_values(curve: Curve) -> Array:
    """No sonic or density is zero or negative, so such values are nulls too."""
    return np.where(curve.data > 0, curve.data, np.nan)


def _parsed(raw: bytes, name: str) -> _Log:
    """Parse the bytes of a file that messages call `name`, and check its depths."""
    import lasio

    logging.getLogger("lasio").setLevel(logging.ERROR)
    text = decode(raw, name)
    try:
        las = lasio.read(io.StringIO(text, newline=None), null_policy="common")
    except Exception as error:  # lasio raises whatever its parsing runs into
        lines = str(error).splitlines() or [type(error).__name__]
        cause = lines[-1].strip("'")
        raise AzanisoError(f"{name} is cut or is not a LAS file: {cause}") from None
    require(len(las.curves), f"{name} is cut or is not a LAS file: it has no curves")

    depth = las.curves[0]
    require(_holds_numbers(depth) and depth.data.size, f"{name} has depths that are not numbers, or none")
    unit = units.standard(depth.unit or las.index_unit or "")
    require(units.is_length(unit), f"{name} does not give its depths in m or ft; correct its unit")
    if "STOP" in las.well:
        _require_whole(depth.data, las.well["STOP"].value, name)

    curves = {curve.mnemonic.upper(): curve for curve in las.curves}
    return _Log(name, curves, depth.data, unit)


def _require_whole(depth: Array, stop: object, name: str) -> None:
    """Refuse a file whose rows end well above `stop`, the last depth that its header promises."""
    if isinstance(stop, int | float | np.number) and stop > 0 and len(depth) > 1:
        last_step = abs(depth[-1] - depth[-2])
        allowance = max(_SHORT_ROWS * last_step, _SHORT_SHARE * stop)
        require(
            np.nanmax(depth) > stop - allowance,
            f"{name} is cut: it ends at {depth[-1]:g}, and its STOP is {stop:g}",
        )


def parse_log(raw: bytes, name: str, choice: CurveChoice) -> Table:
    """What `read_log` gives, from the bytes of a file that messages call `name`."""
    log = _parsed(raw, name)
    sonic = log.find(_SONIC, choice.sonic, needed=True)
    columns = {"depth": log.depth, "vp0": log.velocity(sonic, choice.unit)}
    shear = log.find(_SHEAR, choice.shear)
    if shear is not None:
        columns["vs0"] = log.velocity(shear, choice.unit)
    density = log.find(_DENSITY, choice.density)
    if density is not None:
        columns["rho"] = _positive_values(density)
    return Table(columns, unit=log.unit)


def read_sonic(path: str | os.PathLike[str], curve: str | None = None, unit: str | None = None) -> Table:
    """Read the sonic log of a LAS file, as a well for `thomsen_model`.

    Parameters
    ----------
    path : str or path
        The LAS file. Its first curve must be depth, with its unit.
    curve : str, optional
        The name of the sonic curve, which may hold slowness or velocity. By default it is the first of DT, DTC, DTCO,
        DT4P, DTP, AC, SONIC, DT24 and VP that has values.
    unit : str, optional
        The unit of the sonic, "us/ft" or "us/m", in place of the one that the file states.

    Returns
    -------
    Table
        A row for each sample, with `depth` in the file's unit and `vp0` in that unit per second. Nulls, and values
        that are not positive, are NaN.

    See Also
    --------
    read_log : Read the shear sonic and the density too.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("well.las").write_text('''~Version
    ... VERS. 2.0 :
    ... ~Curve
    ... DEPT.M :
    ... DT.US/F :
    ... ~ASCII
    ... 1000.0 100.0
    ... 1000.5 -999.25
    ... 1001.0 80.0
    ... ''')
    >>> well = az.read_sonic("well.las")
    >>> print(well["vp0"].round(), well.unit)
    [3048. nan 3810.] m
    """
    log = _parsed(Path(path).read_bytes(), str(path))
    sonic = log.find(_SONIC, curve, needed=True)
    return Table({"depth": log.depth, "vp0": log.velocity(sonic, unit)}, unit=log.unit)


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
    path : str or path
        The LAS file. Its first curve must be depth, with its unit.
    curve : str, optional
        The name of the P sonic, which may hold slowness or velocity. By default it is the first of DT, DTC, DTCO,
        DT4P, DTP, AC, SONIC, DT24 and VP that has values.
    shear_curve : str, optional
        The name of the shear sonic. By default it is the first of DTS, DTSM, DT4S, DTSH, ACS, DTS_FAST and VS.
    density_curve : str, optional
        The name of the density. By default it is the first of RHOB, RHOZ, DEN, ZDEN, DENS and RHO.
    unit : str, optional
        The unit of both sonics, "us/ft" or "us/m", in place of those that the file states.

    Returns
    -------
    Table
        A row for each sample, with `depth` in the file's unit and `vp0` in that unit per second. It has `vs0` and `rho`
        if the file has their curves, and `rho` stays in the file's own unit. Nulls, and values that are not positive,
        are NaN.

    See Also
    --------
    read_sonic : Read the P sonic alone.

    Examples
    --------
    This file has a density and no shear sonic.

    >>> from pathlib import Path
    >>> _ = Path("well.las").write_text('''~Version
    ... VERS. 2.0 :
    ... ~Curve
    ... DEPT.M :
    ... DT.US/M :
    ... RHOB.G/CC :
    ... ~ASCII
    ... 1000.0 400.0 2.2
    ... 1000.5 250.0 2.5
    ... ''')
    >>> log = az.read_log("well.las")
    >>> print(list(log), log["vp0"], log["rho"])
    ['depth', 'vp0', 'rho'] [2500. 4000.] [2.2 2.5]
    """
    choice = CurveChoice(sonic=curve, shear=shear_curve, density=density_curve, unit=unit)
    return parse_log(Path(path).read_bytes(), str(path), choice)
