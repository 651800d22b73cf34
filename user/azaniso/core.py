"""Pickles from the first releases name their classes as `azaniso.core.table.Table`; this module lets them load."""

import importlib
import sys

_MOVED = {"axis": "data.axis", "report": "data.errors", "table": "data.table", "volume": "data.volume"}

for _old, _new in _MOVED.items():
    sys.modules[f"{__name__}.{_old}"] = importlib.import_module(f"azaniso.{_new}")
