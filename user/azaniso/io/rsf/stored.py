"""Samples on disk, which any thread, or any process that sees the same disk, can read by position."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError, require
from azaniso.execution.machine import require_memory

_MOST_BYTES_IN_ONE_READ = 1 << 30  # systems refuse or cut a read of 2 GB


def stamp_of(status: os.stat_result) -> tuple[int, int]:
    """What tells a file from another of the same name."""
    return status.st_size, status.st_mtime_ns


def consecutive(numbers: Array) -> list[tuple[int, int]]:
    """The first and the end position of each run of numbers that can be read at once."""
    edges = [0, *(np.flatnonzero(np.diff(numbers) != 1) + 1), len(numbers)] if len(numbers) else []
    return list(zip(edges[:-1], edges[1:], strict=True))


@dataclass(frozen=True)
class Stored:
    """Traces of `length` samples. In this process `descriptor` serves; another opens `path`."""

    path: str
    stamp: tuple[int, int]
    start: int
    dtype: np.dtype
    length: int
    descriptor: int | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Stored, (self.path, self.stamp, self.start, self.dtype, self.length)

    def _open(self) -> int:
        try:
            descriptor = os.open(self.path, os.O_RDONLY)
        except OSError as error:
            raise AzanisoError(
                f"a worker cannot open {self.path}: {error.strerror}; put the data on a shared disk"
            ) from None
        if stamp_of(os.fstat(descriptor)) != self.stamp:
            os.close(descriptor)
            raise AzanisoError(
                f"a worker finds another {self.path} than this program did; put the data on a shared disk"
            )
        return descriptor

    def __call__(self, numbers: Array) -> Array:
        """The traces with these numbers."""
        require_memory(8.0 * len(numbers) * self.length, "one gather")
        traces = np.empty((len(numbers), self.length), self.dtype)
        descriptor = self._open() if self.descriptor is None else self.descriptor
        try:
            for first, end in consecutive(numbers):
                unfilled = traces[first:end].reshape(-1).view(np.uint8)
                offset = self.start + int(numbers[first]) * traces[0].nbytes
                while len(unfilled):
                    done = os.preadv(descriptor, [unfilled[:_MOST_BYTES_IN_ONE_READ].data], offset)
                    require(done, f"{self.path} was cut while it was being read")
                    unfilled = unfilled[done:]
                    offset += done
        finally:
            if self.descriptor is None:
                os.close(descriptor)
        return traces.astype(self.dtype.newbyteorder("="), copy=False)
