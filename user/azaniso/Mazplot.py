#!/usr/bin/env python3
"""Plot any file of the suite, as PNG, PDF or SVG.

sfazplot < gathers.rsf picks=picks.rsf predicted=predicted.rsf > gather.png
sfazplot < effective.rsf truth=truth.rsf kind=harmonics > harmonics.pdf
sfazplot < model.rsf row=2 > map.svg

The kind of plot follows from the file unless kind= names it:
  gather      an angle gather, as a spiral, with picks over it
  picks       residual moveout against angle and azimuth
  velocities  V2 and V4 against azimuth
  harmonics   their Fourier terms
  sectors     V2, V4, alpha2 and alpha4 in each azimuth sector
  reliability the gathers where the table other= is most and least reliable, with picks
  map         fracture direction and intensity, faded by reliability, beside any truth=
  layers      a layer table against depth
  cmp         a CMP gather
  semblance   a scan, with picks over it
  values      a map of fold, or of any columns
  rose        traces by offset and azimuth
  section     layers or a gridded model along a line
  columns     any table
  image       any volume
  slice       a volume at the depth sample row=
  directions  any table against angle and azimuth
"""

from pathlib import Path

from azaniso import rsf
from azaniso.data.errors import require, require_choice, require_within
from azaniso.io import cmp_survey, files, survey
from azaniso.io.rsf import datapath
from azaniso.io.rsf.output import Destination


@rsf.program
def main() -> None:
    par = rsf.Par()
    kind = par.string("kind")  # which plot; by default the one that fits the file
    form = par.string("format")  # png, pdf or svg; by default from the name of the output, or png
    location = par.int("location")  # which location to show, from 0; by default the first, or a map of all
    row = par.int("row")  # which layer, horizon or depth sample to map, from 1; by default the last
    wanted = par.string("columns")  # for kind=columns or values, which ones, with commas
    title = par.string("title")  # title of the figure
    names = par.string("names")  # titles of the panels, with colons
    low = par.float("min1")  # top of the depth or time shown
    high = par.float("max1")  # bottom of the depth or time shown
    clip = par.float("clip")  # the value shown at full colour
    bearings = par.bool("compass", False)  # label directions on maps clockwise from north
    more = par.string("more")  # further volumes to draw beside other=, with commas
    dpi = par.int("dpi", 150)  # dots per inch
    suffix = (datapath.stdout_path() or "").rpartition(".")[2].lower()
    form = form or (suffix if suffix in ("pdf", "svg") else "png")
    require_choice("format", form, "png", "pdf", "svg")
    require_within(20, 1200, dpi=dpi)

    inputs = {}
    if "geometry" in par:
        geometry = rsf.Input("geometry")  # the geometry table of irregular gathers
        inputs["geometry"] = geometry
    if "picks" in par:
        picks = rsf.Input("picks")  # picks to draw over the input
        inputs["picks"] = picks
    if "predicted" in par:
        predicted = rsf.Input("predicted")  # predicted picks to draw over a gather
        inputs["predicted"] = predicted
    if "truth" in par:
        truth = rsf.Input("truth")  # true values, or true layers, to draw beside a table
        inputs["truth"] = truth
    if "other" in par:
        other = rsf.Input("other")  # a second file of the same kind, to compare; for kind=reliability, the fitted table
        inputs["other"] = other
    source = rsf.Input()

    from azaniso.plots import dispatch, gathers, style

    geometry_table = cmp_survey.read_geometry(inputs.pop("geometry")) if "geometry" in inputs else None
    rank = dispatch.rank_to_show(kind, geometry_table)
    if kind == "reliability":
        require(location is None, "kind=reliability chooses its two locations; leave out location=")
        fitted = files.read_table(inputs.pop("other")) if "other" in inputs else None
        shown = gathers.reliability_extremes(fitted, row)
        contents = {"other": fitted, **{name: survey.read_locations(file, rank, shown.locations, shown.count) for name, file in {"content": source, **inputs}.items()}}
    else:
        contents = {name: survey.read_location(file, rank, location or 0) for name, file in {"content": source, **inputs}.items()}
    further = [survey.read_location(rsf.Input(Path(name)), rank, location or 0) for name in more.split(",")] if more else []
    figure = dispatch.plot(**contents, more=further, kind=kind, geometry=geometry_table, location=location, row=row, title=title, clip=clip, compass=bearings, window=(low, high), columns=wanted.split(",") if wanted else None, names=names.split(":") if names else None)  # type: ignore[arg-type]
    output = Destination()
    require(not output.stream.isatty(), "the output is a picture; send it to a file")
    output.stream.write(style.rendered(figure, form, dpi))


if __name__ == "__main__":
    main()
