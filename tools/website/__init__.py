"""The documentation as one website, which opens from disk and needs no network.

1. `sources` copies the Markdown pages and the files that they link to, and adds the navigation.
2. `python_reference` adds a page for each public name.
3. `build` runs Sphinx on that copy, with the settings in `conf` and the small additions in `extension`.
"""
