"""Write docs/programs.md from the mains."""

from pathlib import Path

from azaniso.cli.manual import suite_manuals


def reference() -> str:
    manuals = suite_manuals()
    lines = [
        "# Programs",
        "",
        "Made from the mains by `./sconsw reference`. A program run with no arguments prints the same.",
        "",
    ]
    lines += ["| program | what it does |", "|---|---|"]
    lines += [f"| [{m.name}](#{m.name}) | {m.description.splitlines()[0]} |" for m in manuals]
    for manual in manuals:
        lines += ["", f"## {manual.name}", "", "```text", manual.text().rstrip(), "```"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path("docs/programs.md").write_text(reference(), encoding="utf-8")
