#!/usr/bin/env python3
"""Write traces or a volume as SEG-Y.

sfazsegywrite < traces.rsf geometry=geometry.rsf file=out.sgy
sfazsegywrite < volume.rsf file=out.sgy

The file is big-endian, of IEEE floats, in metres or feet, with coordinates to the
centimetre. Without geometry= the trace headers come from the axes. Maps and other
tables go out as CSV, with sfaztable.
"""

from azaniso import rsf
from azaniso.data.errors import require
from azaniso.io import cmp_survey, files, survey
from azaniso.io.rsf.output import Destination


@rsf.program
def main() -> None:
    par = rsf.Par()
    path = par.string("file")  # the SEG-Y file to write
    require(path, "file= is missing; name the SEG-Y file to write")
    geometry = None
    if "geometry" in par:
        traces = rsf.Input("geometry")  # for irregular gathers, a table with a row for each trace, or the tfile of sfsegyread
        geometry = cmp_survey.read_geometry(traces)
    source = rsf.Input()

    from azaniso.io.segy.writing import write_traces

    traces_in = survey.gathers_of(source, 1)
    blocks = (block.data for block in survey.map_blocks(lambda block: block, traces_in))
    write_traces(Destination("file"), blocks, files.all_axes(source), geometry)


if __name__ == "__main__":
    main()
