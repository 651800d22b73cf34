"""The defaults of sfazplot."""

DPI = 150  # sharp on a screen and on a slide, in a file of some hundred kilobytes
