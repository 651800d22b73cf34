"""The wells that sfazthomsen reads: LAS files with a sonic log, or tables of checkshots."""

from azaniso.data.table import Table
from azaniso.io import files, las, session


def read_wells(paths: str | None, curve: str | None, sonic_unit: str | None, datum: float) -> list[Table]:
    """A table for each of the `paths`, which have commas between them, with its depths from the seismic datum.

    `datum` is the well depth of that datum. `curve` and `sonic_unit` are as `read_sonic` takes them.
    """
    if not paths:
        return []
    return [_read_well(path, curve, sonic_unit, datum) for path in paths.split(",")]


def _read_well(path: str, curve: str | None, sonic_unit: str | None, datum: float) -> Table:
    session.protect(path)
    well = las.read_sonic(path, curve, sonic_unit) if las.is_las(path) else files.read_table(path)
    if "depth" not in well:
        return well  # `thomsen_model` says what it lacks
    return well.assign(depth=well["depth"] - datum)
