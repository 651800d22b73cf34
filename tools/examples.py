"""Read the runnable examples of a Markdown page, and the output that the page shows for them.

A block marked `sh` or `python` is run. One marked `sh fails` must stop with an error. A block marked `text output`
shows what the example before it prints. Other blocks, such as `console`, are only for reading.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

_BLOCK = re.compile(r"^```(?P<label>[^\n]*)\n(?P<text>.*?)^```", re.S | re.M)
_RUNNABLE = ("sh", "sh fails", "python")


@dataclass(frozen=True)
class Example:
    language: str  # sh or python
    code: str
    fails: bool
    output: str | None = None


def examples_of(page: Path) -> list[Example]:
    examples: list[Example] = []
    for block in _BLOCK.finditer(page.read_text(encoding="utf-8")):
        label = block["label"]
        if label in _RUNNABLE:
            examples.append(Example(label.split()[0], block["text"], fails=label.endswith("fails")))
        elif label == "text output":
            examples[-1] = replace(examples[-1], output=block["text"])
    return examples
