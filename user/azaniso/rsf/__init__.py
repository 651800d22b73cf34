"""RSF streams and command-line parameters, in the idiom of Madagascar's Python API."""

from azaniso.rsf.input import Input
from azaniso.rsf.output import Output
from azaniso.rsf.par import Par
from azaniso.rsf.program import program

__all__ = ["Input", "Output", "Par", "program"]
