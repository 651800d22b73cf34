"""SCons flows: `from azaniso.proj import *`, then `Flow`, `Plot`, `Result` and `End`.

With Madagascar installed these are `rsf.proj`'s own. Without it a small layer on SCons gives them the same meaning.
Either way the suite's programs are found with or without their `sf`, and `sfazplot` draws PNG files.
`Check` states the tolerances that `scons test` holds a flow's numbers to.
"""

from azaniso.proj.checks import Check
from azaniso.proj.project import End, Flow, Plot, Result

__all__ = ["Check", "End", "Flow", "Plot", "Result"]
