"""Remake the figures and tables that the documentation shows: python -m tools.figures [CHAPTER ...].

Each chapter's flow draws into its Fig/ and writes its tables into its Tab/, neither of which is in the repository.
This tool makes small copies of the main figures in docs/figures/, and writes the main tables into the chapter's
README.md, between `<!-- table: NAME -->` and `<!-- end of table -->`. Run the flows first, without small=y;
`./sconsw figures` does both.
"""

import csv
import io
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
BOOK = Path("book/azaniso")

# The files of each chapter's Fig/ that are copied.
FIGURES = {
    "bedded": ("reservoir", "overburden", "flat", "section"),
    "eightpar": ("spiral", "picks", "sectors", "velocities", "model", "flat", "map", "loop"),
    "vvaz": ("gathers", "stacks", "map"),
    "dix": ("semblance", "nmo", "interval", "thomsen", "images"),
    "wemva": ("gathers-2000", "gathers-2200", "weights", "gradient-dso", "gradient-image", "gradient-match", "anomaly"),
    "tomography": ("sensitivity", "coherence", "gathers", "images", "model", "fractures"),
    "lab": ("gather", "velocities", "dix", "semblance"),
}
# The project's README links these two, which lie in docs/ itself.
FRONT_PAGE_FIGURES = (("bedded", "reservoir"), ("eightpar", "loop"))

DOTS_PER_INCH = 90  # at which a usual figure is as wide as a page of text, and its labels can still be read
LARGEST_BYTES = 115_000
# The richest palette that fits is used, or else the last. Seismic noise hardly compresses, but needs only a few greys.
PALETTE_SIZES = (256, 128, 64, 32, 24, 16, 12)
KMEANS_SETTLED_PIXELS = 1000  # the palette is refined until fewer pixels than this change their colour

# A table maps each heading to a format for its cells, which names the columns of the CSV file without their units.
Columns = Mapping[str, str]


def _with_error(column: str, decimals: int) -> str:
    """The format of a measured value, followed by its error in brackets."""
    return f"{{{column}:.{decimals}f}} ({{{column}_error:+z.{decimals}f}})"


_EFFECTIVE: Columns = {
    "`v2h`": _with_error("v2h", 3),
    "`v2l`": _with_error("v2l", 3),
    "`psi2l`": _with_error("psi2l", 1),
    "`v4bar`": _with_error("v4bar", 3),
    "`v4h`": _with_error("v4h", 3),
    "`v4l`": _with_error("v4l", 3),
}
_LAYERS: Columns = {
    "layer": "{layer:.0f}",
    "`delta1`": _with_error("delta1", 3),
    "`delta2`": _with_error("delta2", 3),
    "`delta3`": _with_error("delta3", 3),
    "`eps1`": _with_error("eps1", 3),
    "`eps2`": _with_error("eps2", 3),
    "`azimuth`": _with_error("azimuth", 1),
}
_WEMVA_CASE: Columns = {"longest offset (m)": "{offset:.0f}", "starting vp0 (m/s)": "{vp0:.0f}"}

# The files of each chapter's Tab/ that its README shows.
TABLES: Mapping[str, Mapping[str, Columns]] = {
    "bedded": {
        "summary": {
            "layer": "{layer:.0f}",
            "greatest true anisotropy (%)": "{aniso_largest:.1f}",
            "rms error (points)": "{aniso_rms_error:.2f}",
            "worst error (points)": "{aniso_worst_error:.2f}",
            "within two standard errors": "{within_two_std:.0%}",
            "rms error in strike (degrees)": "{strike_rms_error:.1f}",
            "greatest reliability without fractures": "{false_reliability:.2f}",
        },
    },
    "eightpar": {
        "effective": {"horizon": "{horizon:.0f}", **_EFFECTIVE},
        "layers": _LAYERS,
        "migrated": {"horizon": "{layer:.0f}", **_EFFECTIVE},
        "loop": _LAYERS,
    },
    "vvaz": {
        "twin": {
            "block": "{half:.0f}",
            "mean `vslow` (m/s)": "{vslow:.1f}",
            "mean `vfast` (m/s)": "{vfast:.1f}",
            "rms error in velocity": "{velocity_percent:.2f}%",
            "worst error in velocity": "{worst_percent:.2f}%",
            "rms error in direction": "{direction:.1f}°",
            "worst error in direction": "{worst_direction:.1f}°",
        },
    },
    "dix": {
        "depths": {
            "horizon": "{horizon:.0f}",
            "true depth (m)": "{depth:.0f}",
            "error of the isotropic image (m)": "{isotropic:z.0f}",
            "error of the VTI image (m)": "{vti:z.0f}",
        },
    },
    "wemva": {
        "updates": {
            **_WEMVA_CASE,
            "DSO": "{dso:+.0f}",
            "image-guided": "{image:+.0f}",
            "envelope match": "{match:+.0f}",
        },
        "eta": {
            **_WEMVA_CASE,
            "eta with that vp0": "{eta:.3f}",
            "updated vp0 (m/s)": "{velocity:.0f}",
            "eta with the updated vp0": "{mended:.3f}",
        },
        "anomaly": {
            "peak eta": "{peak:.2f}",
            "x of its centre (m)": "{x:.0f}",
            "depth of its centre (m)": "{depth:.0f}",
        },
    },
    "tomography": {
        "moveout": {
            "sector": "{sector:.0f}",
            "azimuth (degrees)": "{azimuth:.0f}",
            "before (m)": "{before:.1f}",
            "after (m)": "{after:.1f}",
            "ratio": "{ratio:.0f}",
        },
        "model": {
            "share of the nodes": "{percentile:.0f}%",
            "rays": "{rays:.0f}",
            "`delta1`": "{delta1:.3f}",
            "`delta2`": "{delta2:.3f}",
            "`delta3`": "{delta3:.3f}",
            "`eps1`": "{eps1:.3f}",
            "`eps2`": "{eps2:.3f}",
            "direction": "{direction:.1f}°",
            "`vp0`": "{velocity_percent:.2f}%",
        },
    },
    "lab": {
        "effective": {
            "`v2h` (m/s)": _with_error("v2h", 0),
            "`v2l` (m/s)": _with_error("v2l", 0),
            "`psi2l` (degrees)": _with_error("psi2l", 1),
            "standard error of `psi2l`": "{psi2l_std:.1f}",
            "`v4bar` (m/s)": _with_error("v4bar", 0),
        },
        "eta": {"`vnmo` (m/s)": "{vnmo:.0f} ± {vnmo_std:.0f}", "`eta`": "{eta:.2f} ± {eta_std:.2f}"},
    },
}


def copy_path(chapter: str, name: str) -> Path:
    """Where the small copy of a figure lies, from the root of the repository."""
    if (chapter, name) in FRONT_PAGE_FIGURES:
        return Path("docs", f"{name}.png")
    return Path("docs", "figures", f"{chapter}-{name}.png")


def small_copy(figure: Path) -> bytes:
    """The figure as a palette PNG at a lower resolution."""
    with Image.open(figure) as original:
        original_dpi, _ = original.info["dpi"]
        scale = DOTS_PER_INCH / round(original_dpi)
        size = (round(scale * original.width), round(scale * original.height))
        image = original.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    for colours in PALETTE_SIZES:
        # Maximum coverage keeps rare colours, such as those of thin curves, and k-means then keeps the greys neutral.
        reduced = image.quantize(colours, method=Image.Quantize.MAXCOVERAGE, kmeans=KMEANS_SETTLED_PIXELS)
        png = io.BytesIO()
        reduced.save(png, "PNG", optimize=True)
        if png.tell() <= LARGEST_BYTES:
            break
    return png.getvalue()


def _rows_of(table: Path) -> list[dict[str, float]]:
    """The numbers of a CSV file, by column names from which any unit in brackets is dropped."""
    header, *rows = csv.reader(table.read_text(encoding="utf-8").splitlines())
    names = [name.partition(" (")[0] for name in header]
    return [dict(zip(names, map(float, row), strict=True)) for row in rows]


def _markdown_row(cells: list[str]) -> str:
    return "| " + " | ".join(cells) + " |\n"


def markdown_table(table: Path, columns: Columns) -> str:
    """These columns of a CSV file, aligned to the right. A value that was not measured is a dash."""
    text = _markdown_row(list(columns))
    text += _markdown_row(["---:"] * len(columns))
    for row in _rows_of(table):
        cells = [cell_format.format_map(row) for cell_format in columns.values()]
        text += _markdown_row(["–" if "nan" in cell else cell for cell in cells])
    return text


def with_table(page: str, name: str, table: str) -> str:
    """The page with this table between its two markers, in place of what stood there."""
    opening = f"<!-- table: {name} -->"
    closing = "<!-- end of table -->"
    old = re.search(f"{re.escape(opening)}.*?{closing}", page, re.DOTALL)
    if old is None:
        raise ValueError(f"the page has no {opening} followed by {closing}")
    return f"{page[: old.start()]}{opening}\n\n{table}\n{closing}{page[old.end() :]}"


def remake(chapter: str, root: Path = ROOT) -> None:
    """Remake one chapter's small figures and the tables of its README."""
    folder = root / BOOK / chapter
    for name in FIGURES[chapter]:
        copy = root / copy_path(chapter, name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(small_copy(folder / "Fig" / f"{name}.png"))

    readme = folder / "README.md"
    page = readme.read_text(encoding="utf-8")
    for name, columns in TABLES[chapter].items():
        page = with_table(page, name, markdown_table(folder / "Tab" / f"{name}.csv", columns))
    readme.write_text(page, encoding="utf-8")


def main(chapters: list[str], root: Path = ROOT) -> None:
    """Remake these chapters, or all if none is named."""
    for chapter in chapters or FIGURES:
        if chapter not in FIGURES:
            sys.exit(f"figures: there is no chapter {chapter}; choose from {', '.join(FIGURES)}")
        try:
            remake(chapter, root)
        except FileNotFoundError as error:
            sys.exit(f"figures: {error.filename} is missing; run scons in {BOOK / chapter}")
        except ValueError as error:
            sys.exit(f"figures: {BOOK / chapter}: {error}")
        print(f"Remade the figures and tables of {chapter}")


if __name__ == "__main__":
    main(sys.argv[1:])
