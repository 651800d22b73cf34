"""RSF streams and command-line parameters, in the idiom of Madagascar's Python API."""

from azaniso.cli.par import Par
from azaniso.cli.program import program
from azaniso.io.rsf.input import Input
from azaniso.io.rsf.output import Output

__all__ = ["Input", "Output", "Par", "program"]
