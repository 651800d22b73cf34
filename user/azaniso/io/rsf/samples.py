"""The samples of an RSF input, in a file or a pipe: read in order, passed over, or read by their numbers."""

import io
import os
import stat
from dataclasses import dataclass
from typing import BinaryIO, cast

import numpy as np

from azaniso.data.axis import Array
from azaniso.data.errors import AzanisoError, require
from azaniso.execution.machine import require_memory
from azaniso.execution.tasks import leaves_process
from azaniso.io import session
from azaniso.io.rsf import datapath
from azaniso.io.rsf.stored import Stored, consecutive, stamp_of

_ASCII_CHUNK = 1 << 16  # bytes
_SAMPLES_AT_ONCE = 1 << 22  # 16 MB of floats, when a pipe is copied or passed over


@dataclass(frozen=True)
class Promised:
    """What a header says of its samples."""

    name: str  # of the header, for messages
    count: int
    dtype: np.dtype
    is_ascii: bool


class Samples:
    """A stream that stands at the first sample, or would if the bytes in `pending` had not been read from it already.

    `path` names the file of the stream; it is None for standard input.
    """

    def __init__(self, stream: BinaryIO, pending: bytes, path: str | None, promised: Promised) -> None:
        self.position = 0  # the number of the next sample
        self._stream = stream
        self._pending = pending
        self._path = path
        self._name = promised.name
        self._count = promised.count
        self._dtype = promised.dtype
        self._is_ascii = promised.is_ascii
        self._words: list[bytes] = []  # of ASCII samples, split but not yet used
        status = os.fstat(stream.fileno())
        self._is_seekable = stat.S_ISREG(status.st_mode) and not promised.is_ascii
        if self._is_seekable:
            self._start = stream.tell() - len(pending)
            held = (status.st_size - self._start) // self._dtype.itemsize
            if held < self._count:
                raise self._cut(held)
            stream.seek(self._start)
            self._pending = b""

    @property
    def _native_dtype(self) -> np.dtype:
        return self._dtype.newbyteorder("=")

    def read(self, count: int) -> Array:
        """The next `count` samples."""
        require(self.position + count <= self._count, f"{self._name} has only {self._count} samples; read fewer")
        require_memory(count * self._dtype.itemsize, f"reading {self._name}")
        samples = self._read_ascii(count) if self._is_ascii else self._read_binary(count)
        self.position += count
        return samples.astype(self._native_dtype, copy=False)

    def go_to(self, position: int) -> None:
        """Make this sample the next. To go back in a pipe, call `keep` first."""
        if self._is_seekable:
            self._stream.seek(self._start + position * self._dtype.itemsize)
            self.position = position
            return
        require(
            position >= self.position,
            f"{self._name} is a pipe or ASCII, and has been read already; open it again, or store it as binary",
        )
        while self.position < position:
            self.read(min(_SAMPLES_AT_ONCE, position - self.position))

    def records(self, numbers: Array, length: int) -> Array:
        """The runs of `length` samples that have these numbers."""
        require_memory(np.float64().itemsize * len(numbers) * length, f"one gather of {self._name}")
        runs = []
        for first, end in consecutive(numbers):
            self.go_to(int(numbers[first]) * length)
            runs.append(self.read(int(end - first) * length))
        if not runs:
            return np.empty((0, length), self._native_dtype)
        samples = runs[0] if len(runs) == 1 else np.concatenate(runs)
        return samples.reshape(-1, length)

    def keep(self) -> None:
        """Before any read, copy a pipe or ASCII samples to a scratch file, so that they can be read in any order."""
        if self._is_seekable:
            return
        self.go_to(0)
        scratch = datapath.scratch_file()
        while self.position < self._count:
            scratch.write(self.read(min(_SAMPLES_AT_ONCE, self._count - self.position)).data)
        scratch.flush()
        self.close()
        self._stream = scratch
        self._path = None
        self._start = 0
        self._is_seekable = True
        self._is_ascii = False
        self._dtype = self._native_dtype
        self.go_to(0)

    def shared_path(self) -> str:
        """The name under which another process can open the samples; empty for a pipe or a scratch file."""
        path = os.path.realpath(self._path or "/dev/stdin")
        is_that_file = session.identity(path) == session.identity(self._stream.fileno())
        return path if self._is_seekable and is_that_file else ""

    def stored(self, length: int) -> Stored:
        """Before any read, the runs of `length` samples, for any thread or worker to read in any order."""
        require(
            self.shared_path() or not leaves_process(),
            f"scheduler= and checkpoint= need {self._name} in a binary file, not a pipe; write it first",
        )
        self.keep()
        descriptor = self._stream.fileno()
        return Stored(self.shared_path(), stamp_of(os.fstat(descriptor)), self._start, self._dtype, length, descriptor)

    def close(self) -> None:
        session.close_unless_stdin(self._stream)

    def _cut(self, held: int) -> AzanisoError:
        return AzanisoError(
            f"{self._name} is cut: it holds {held} of the {self._count} samples in its header; make it again"
        )

    def _read_binary(self, count: int) -> Array:
        raw = np.empty(count * self._dtype.itemsize, dtype=np.uint8)
        filled = min(len(self._pending), len(raw))
        raw[:filled] = np.frombuffer(self._pending, np.uint8, filled)
        self._pending = self._pending[filled:]
        if filled < len(raw):
            filled += cast(io.BufferedReader, self._stream).readinto(raw[filled:].data)
        if filled < len(raw):
            raise self._cut(self.position + filled // self._dtype.itemsize)
        return raw.view(self._dtype)

    def _read_ascii(self, count: int) -> Array:
        """A complex sample is two words, as in "1.5 -2i"."""
        is_complex = self._dtype.kind == "c"
        per_sample = 2 if is_complex else 1
        needed = count * per_sample
        while len(self._words) < needed:
            has_ended = self._split_more()
            if has_ended and len(self._words) < needed:
                raise self._cut(self.position + len(self._words) // per_sample)
        words = self._words[:needed]
        self._words = self._words[needed:]
        try:
            values = np.array([float(word.rstrip(b"i") if is_complex else word) for word in words])
        except ValueError as error:
            raise AzanisoError(f"{self._name} has a sample that is not a number: {error}") from None
        return values.view(np.complex128) if is_complex else values

    def _split_more(self) -> bool:
        """Add the words of the next chunk. Returns whether the stream has ended."""
        chunk = self._stream.read(_ASCII_CHUNK)
        text = self._pending + chunk
        words = text.split()
        ends_within_a_word = chunk and words and not text[-1:].isspace()
        self._pending = words.pop() if ends_within_a_word else b""
        self._words += words
        return not chunk
