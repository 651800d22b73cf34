#!/usr/bin/env python3
"""Write a table as CSV, as aligned text or as RSF.

sfaztable < effective.rsf > effective.csv
sfaztable < layers.csv rsf=y > layers.rsf
sfaztable < model.rsf truth=layers.csv columns=delta1,delta2,azimuth text=y

The input is RSF, or text with a header row. CSV has one row for each layer or horizon
at each location, led by their coordinates.
"""

from azaniso import rsf
from azaniso.data import compass
from azaniso.data.errors import require
from azaniso.data.volume import Volume
from azaniso.io import files
from azaniso.io.rsf import table_format
from azaniso.io.rsf.output import Destination
from azaniso.reports import comparison, text


@rsf.program
def main() -> None:
    par = rsf.Par()
    as_rsf = par.bool("rsf", False)  # write RSF
    as_text = par.bool("text", False)  # write aligned text for reading
    as_grid = par.bool("grid", False)  # write the one column in columns= as a plain RSF volume
    wanted = par.string("columns")  # the columns to keep, with commas
    with_units = par.bool("units", False)  # put units in the header row, so that they survive being read again
    unit = par.string("unit")  # convert lengths and velocities to m, km or ft; or state an unstated unit
    bearings = par.bool("compass", False)  # give azimuths clockwise from north (y), in columns named azimuth_compass and so on
    require(as_rsf + as_text + as_grid < 2, "more than one of rsf=y, text=y and grid=y is given; keep one")
    require(not as_grid or (wanted and "," not in wanted), "grid=y needs columns= with one name")

    source = rsf.Input()
    table = files.read_table(source) if table_format.is_table(source) else files.numbered_columns(source)
    table = table.to_unit(unit) if unit else table
    if wanted:
        table = text.selected(table, wanted.split(","), with_errors="truth" in par)
    table = compass.to_compass(table) if bearings else table
    if "truth" in par:
        truth = rsf.Input("truth")  # a table of true values to set beside these
        true_table = files.read_table(truth)
        table = comparison.compare_tables(table, compass.to_compass(true_table) if bearings else true_table)

    if as_rsf or as_grid:
        output = rsf.Output()
        files.write(output, Volume(table[list(table)[-1]], table.axes) if as_grid else table)
    elif as_text:
        lines = comparison.comparison_text(table) if "truth" in par else text.aligned_text(table, with_units)
        Destination().stream.write(lines.encode())
    else:
        Destination().stream.writelines(line.encode() for line in text.csv_lines(table, with_units))


if __name__ == "__main__":
    main()
