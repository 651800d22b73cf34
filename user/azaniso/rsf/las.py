"""Sonic logs in LAS files, through lasio."""

import io
import logging
import os
import re
from pathlib import Path

import numpy as np

from azaniso.core import units
from azaniso.core.report import AzanisoError, require
from azaniso.core.table import Table
from azaniso.rsf.text_table import decode

_SONIC_NAMES = ("DT", "DTC", "DTCO", "DT4P", "DTP", "AC", "SONIC", "DT24")


def is_las(path: str) -> bool:
    with open(path, "rb") as file:
        return bool(re.search(rb"(?mi)^\W{0,3}~V", file.read(4096).replace(b"\0", b"").replace(b"\r", b"\n")))


def read_sonic(path: str | os.PathLike[str], curve: str | None = None, unit: str | None = None) -> Table:
    """A table `depth,vp0` from a LAS file; nulls are NaN.

    `curve` names the sonic if it is not DT, DTC or the like. `unit` is us/ft or us/m, if the file does not say.
    """
    import lasio

    logging.getLogger("lasio").setLevel(logging.ERROR)
    text = decode(Path(path).read_bytes(), str(path))
    try:
        log = lasio.read(io.StringIO(text, newline=None), null_policy="common")
    except Exception as error:  # lasio raises whatever its parsing runs into
        raise AzanisoError(
            f"{path} is cut or is not a LAS file: {str(error).splitlines()[-1:] or type(error).__name__}"
        ) from None
    names = [item.mnemonic.upper() for item in log.curves]
    chosen = next((name for name in ([curve.upper()] if curve else _SONIC_NAMES) if name in names), None)
    require(chosen, f"{path} has no {curve or 'sonic'} curve among {', '.join(names)}; name it with curve=")
    index, sonic = log.curves[0], log.curves[names.index(chosen)]
    require(
        all(item.data.dtype.kind == "f" and item.data.size for item in (index, sonic)),
        f"{path} has depths or {chosen} values that are not numbers",
    )
    depth_unit = units.standard(index.unit or log.index_unit or "")
    require(units.is_length(depth_unit), f"{path} does not give its depths in m or ft; correct its unit")
    time, _, length = units.standard(
        (unit or sonic.unit).lower().replace("uspf", "us/ft").replace("uspm", "us/m")
    ).partition("/")
    require(
        time == "us" and units.is_length(length),
        f'{chosen} of {path} is in "{sonic.unit}"; give sonicunit=us/ft or us/m',
    )
    stop = log.well["STOP"].value if "STOP" in log.well else None
    if isinstance(stop, int | float | np.number) and len(index.data) > 1 and stop > 0:
        reach = max(2 * abs(index.data[-1] - index.data[-2]), 0.005 * stop)
        require(
            np.nanmax(index.data) > stop - reach,
            f"{path} is cut: it ends at {index.data[-1]:g}, and its STOP is {stop:g}",
        )
    with np.errstate(divide="ignore"):
        speed = np.where(sonic.data > 0, 1e6 / sonic.data * units.length_factor(length, depth_unit), np.nan)
    return Table({"depth": index.data, "vp0": speed}, unit=depth_unit)
