"""Build book/html from each chapter's README.md, and from the figures and tables that its flow has made.

In a chapter, an image or a link to a CSV file that stands alone on a line becomes a figure or a table.
"""

import csv
import html
import re
import shutil
import sys
from pathlib import Path

from markdown_it import MarkdownIt

ORDER = ("bedded", "eightpar", "vvaz", "dix", "wemva", "tomography", "lab")
_MOST_ROWS = 16
_STYLE = """
body { font: 17px/1.5 Georgia, serif; color: #222; max-width: 56rem; margin: 0 auto; padding: 1rem; }
h1, h2, nav, table, figcaption, summary { font-family: system-ui, sans-serif; }
nav { display: flex; flex-wrap: wrap; gap: .3rem 1.2rem; border-bottom: 1px solid #ccc; padding-bottom: .6rem; }
a { color: #0072b2; } a[aria-current] { color: inherit; font-weight: bold; text-decoration: none; }
figure { margin: 1.5rem 0; } figcaption { font-size: .85rem; color: #555; margin: .4rem 0; }
img { display: block; max-width: 100%; max-height: 36rem; margin: auto; }
table { display: block; overflow-x: auto; border-collapse: collapse; font-size: .85rem; }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; text-align: left; }
figure td, figure th { text-align: right; white-space: nowrap; }
pre { background: #f5f5f5; padding: .8rem; overflow-x: auto; font-size: .75rem; } summary { cursor: pointer; }
"""


def _cell(text: str) -> str:
    try:
        return f"{float(text):.5g}"
    except ValueError:
        return html.escape(text)


def _table(path: Path) -> str:
    head, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    kept = [k for k, name in enumerate(head) if not name.endswith("_std") or len(head) < 12]
    lines = ["".join(f"<th>{html.escape(head[k])}</th>" for k in kept)]
    lines += ["".join(f"<td>{_cell(row[k])}</td>" for k in kept) for row in rows[:_MOST_ROWS]]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _chapter(folder: Path, site: Path) -> str:
    def shown(match: re.Match[str]) -> str:
        is_image, caption, name = match.groups()
        if not (folder / name).is_file():
            sys.exit(f"book: {folder / name} is missing; run scons in {folder}")
        target = site / folder.name / name
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / name, target)
        link, text = html.escape(f"{folder.name}/{name}"), html.escape(" ".join(caption.split()))
        if is_image:
            return (
                f'<figure><a href="{link}"><img src="{link}" alt="{text}"></a><figcaption>{text}</figcaption></figure>'
            )
        return f'<figure><figcaption>{text} <a href="{link}">CSV</a></figcaption>{_table(target)}</figure>'

    text = re.sub(
        r"^(!?)\[([^\]]*)\]\(((?:Fig|Tab)/[^)]+)\)$",
        shown,
        (folder / "README.md").read_text(encoding="utf-8"),
        flags=re.M,
    )
    flow = html.escape((folder / "SConstruct").read_text(encoding="utf-8"))
    return MarkdownIt().enable("table").render(text) + f"<h2>The flow</h2>\n<pre>{flow}</pre>\n"


def _page(title: str, body: str, names: list[str], current: str) -> str:
    links = "".join(
        f'<a href="{name}.html"{" aria-current=page" * (name == current)}>{name}</a>' for name in ("index", *names)
    )
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">\n'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title><style>{_STYLE}</style>\n<nav>{links}</nav>\n<main>{body}</main></html>\n'
    )


def build(book: Path, site: Path, names: list[str]) -> None:
    names = sorted(names, key=lambda name: (*ORDER, name).index(name))
    site.mkdir(parents=True, exist_ok=True)
    titles = {
        name: (book / name / "README.md").read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for name in names
    }
    for name in names:
        (site / f"{name}.html").write_text(
            _page(titles[name], _chapter(book / name, site), names, name), encoding="utf-8"
        )
    items = "".join(f'<li><a href="{name}.html">{html.escape(title)}</a></li>' for name, title in titles.items())
    body = (
        "<h1>Azimuthal anisotropy, reproduced</h1><p>A chapter for each paper, and a lab. Every figure and table was made by "
        f"the flow at the foot of its page; <code>azaniso example NAME</code> copies one to start from.</p><ol>{items}</ol>"
    )
    (site / "index.html").write_text(_page("azaniso", body, names, "index"), encoding="utf-8")


if __name__ == "__main__":
    build(Path("book/azaniso"), Path("book/html"), sys.argv[1:] or list(ORDER))
    print("The book: book/html/index.html")
