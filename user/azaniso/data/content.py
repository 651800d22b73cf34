"""What volumes and tables can both do, in a notebook or with other libraries. Each imports what it needs."""

from typing import Any

from azaniso.data.errors import AzanisoError


class Content:
    def plot(self: Any, **options: Any) -> Any:
        """The figure that `azaniso.plot` draws with these options."""
        from azaniso.plots.dispatch import plot

        return plot(self, **options)

    def to_xarray(self: Any) -> Any:
        """A `DataArray` of a volume or a `Dataset` of a table, with the axes as coordinates and units as attributes."""
        try:
            from azaniso.io.labelled import to_xarray
        except ImportError:
            raise AzanisoError("to_xarray needs xarray; pip install xarray") from None
        return to_xarray(self)

    def to_m8r(self: Any) -> Any:
        """A temporary `m8r.File`, where Madagascar is installed."""
        import m8r

        from azaniso.io.m8r_files import to_file

        return to_file(self, m8r)

    def _to_html(self: Any) -> str:
        from azaniso.reports.text import html_table

        return html_table(self)
