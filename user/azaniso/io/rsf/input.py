"""Reading RSF files and streams."""

import builtins
import io
import math
import os
import re
import stat
import sys
from typing import BinaryIO, Self, cast

import numpy as np

from azaniso.data.axis import Array, Axis, count_of, shape_of
from azaniso.data.errors import AzanisoError, require
from azaniso.execution.machine import require_memory
from azaniso.execution.tasks import leaves_process
from azaniso.io import session
from azaniso.io.rsf import datapath, header
from azaniso.io.rsf.stored import Stored, consecutive, stamp_of

# The getters take the names of the types.
Int = builtins.int
Float = builtins.float
_CHUNK = 1 << 16
_SAMPLES_AT_ONCE = 1 << 22
_IS_HEADER = re.compile(rb"(?:^|\s)(?:in|n1|data_format)=")


class Input:
    """An RSF file or pipe, read from front to back.

    `tag` is "in" for standard input, a key of the command line that names the file, or a path.
    A text table opens too, for `azaniso.read_table`; it has no axes or samples.
    """

    def __init__(self, tag: str | os.PathLike[str] = "in") -> None:
        running = session.current()
        self._path = None if tag == "in" else session.path_of(tag)
        self.name = self._path or "the input"
        self._stream = self._open()
        self._remember(self._stream)
        self._position = 0  # in samples
        self._seekable = False
        self._words: list[bytes] = []
        try:
            self._text, self._pending, packed = self._read_header()
            require(self._text.strip() or packed, f"{self.name} is empty; check the step that should have made it")
            self._is_rsf = packed or bool(_IS_HEADER.search(self._text))
            self._values: dict[str, str] = {}
            if self._is_rsf:
                text = self._text.decode("utf-8-sig", "surrogateescape")
                self._values = header.parse(text, self.name)
                self._locate_samples(packed)
                if tag == "in":
                    running.history = text
        except BaseException:
            self.close()
            raise

    def _open(self) -> BinaryIO:
        if self._path is None:
            require(sys.stdin and not sys.stdin.isatty(), "there is no input; give it with < or a pipe")
            return sys.stdin.buffer
        try:
            return open(self._path, "rb")
        except OSError as error:
            raise AzanisoError(f"cannot open {self._path}: {error.strerror}") from None

    @staticmethod
    def _remember(stream: BinaryIO) -> None:
        status = os.fstat(stream.fileno())
        if session.current().managed and stat.S_ISREG(status.st_mode):
            session.current().inputs.add((status.st_dev, status.st_ino))

    def _read_header(self) -> tuple[bytes, bytes, bool]:
        """The header, the bytes read past it, and whether samples follow in the same stream."""
        raw = bytearray()
        while chunk := cast(io.BufferedReader, self._stream).read1(_CHUNK):
            searched = max(len(raw) - 3, 0)
            raw += chunk
            end = raw.find(b"\n" + header.END_OF_HEADER, searched)
            if end >= 0:
                return bytes(raw[: end + 1]), bytes(raw[end + 4 :]), True
            require(b"\0\0\0\0" not in chunk, f"{self.name} is binary, and neither an RSF header nor a text table")
        return bytes(raw), b"", False

    def _locate_samples(self, packed: bool) -> None:
        require("in" in self._values, f"{self.name} has no in= in its header; it is cut, or was never finished")
        require("n1" in self._values, f"{self.name} has no n1= in its header; add it")
        self.form, self.type = header.sample_format(self._values, self.name)
        self._dtype = header.dtype_of(self.form, self.type)
        self._samples_path = self._path
        if self._values["in"] in ("stdin", "stdout"):
            require(packed, f"{self.name} is cut: its header is not followed by samples; make it again")
        else:
            self._open_binary(self._values["in"])
        status = os.fstat(self._stream.fileno())
        self._seekable = stat.S_ISREG(status.st_mode) and self.form != "ascii"
        wanted = self.size() * self._dtype.itemsize
        if self._seekable:
            self._start = self._stream.tell() - len(self._pending)
            if status.st_size - self._start < wanted:
                raise self._cut((status.st_size - self._start) // self._dtype.itemsize)
            self._stream.seek(self._start)
            self._pending = b""

    def _open_binary(self, named: str) -> None:
        own = self._path or os.path.realpath("/dev/stdin")
        beside = os.path.join(os.path.dirname(own), named)
        path = named if os.path.exists(named) or not os.path.exists(beside) else beside
        try:
            binary = open(path, "rb")  # noqa: SIM115 - closed by close()
        except OSError as error:
            raise AzanisoError(
                f"cannot open {named}, which holds the samples of {self.name}: {error.strerror}"
            ) from None
        self.close()
        self._stream, self._pending, self._samples_path = binary, b"", path
        self._remember(binary)

    def _cut(self, found: Int) -> AzanisoError:
        return AzanisoError(
            f"{self.name} is cut: it holds {found} of the {self.size()} samples in its header; make it again"
        )

    def string(self, key: str, default: str | None = None) -> str | None:
        return self._values.get(key, default)

    def int(self, key: str, default: Int | None = None) -> Int | None:
        return header.to_int(self._values[key], f"in {self.name}, {key}") if key in self._values else default

    def float(self, key: str, default: Float | None = None) -> Float | None:
        return header.to_float(self._values[key], f"in {self.name}, {key}") if key in self._values else default

    def axis(self, number: Int) -> Axis:
        """Axis `number`, from 1."""
        n, d = self.int(f"n{number}"), self.float(f"d{number}")
        require(n is None or n > 0, f"{self.name} has n{number}={n}; an axis needs at least one sample")
        label, unit = (self._values.get(f"{key}{number}", "") for key in ("label", "unit"))
        return Axis(n or 1, self.float(f"o{number}") or 0.0, 1.0 if d is None else d, label, unit)

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The axes, fastest first, up to the last that is longer than 1."""
        require(self._is_rsf, f"{self.name} is not an RSF file: it has no header with n1= and in=")
        axes = [self.axis(number) for number in range(1, header.MAX_AXES + 1)]
        while len(axes) > 1 and axes[-1].n == 1:
            axes.pop()
        return tuple(axes)

    def shape(self) -> tuple[Int, ...]:
        """In NumPy's order, slowest first."""
        return shape_of(self.axes)

    def size(self, dim: Int = 0) -> Int:
        """The number of samples, leaving out the first `dim` axes."""
        return count_of(self.axes[dim:])

    def read(self, data: Array | None = None, shape: Int | tuple[Int, ...] | None = None) -> Array:
        """The next samples: into `data`, or as a new array of `shape`, or else all that remain."""
        if data is not None:
            data[...] = self.read(shape=data.shape)
            return data
        if shape is None:
            shape = self.shape() if self._position == 0 else self.size() - self._position
        count = shape if isinstance(shape, Int) else math.prod(shape)
        require(self._position + count <= self.size(), f"{self.name} has only {self.size()} samples; read fewer")
        require_memory(count * self._dtype.itemsize, f"reading {self.name}")
        samples = self._read_ascii(count) if self.form == "ascii" else self._read_binary(count)
        self._position += count
        return samples.astype(self._dtype.newbyteorder("="), copy=False).reshape(shape)

    def skip(self, count: Int) -> None:
        """Pass over `count` samples."""
        if self._seekable:
            self._stream.seek(count * self._dtype.itemsize, os.SEEK_CUR)
            self._position += count
            return
        for first in range(0, count, _SAMPLES_AT_ONCE):
            self.read(shape=min(_SAMPLES_AT_ONCE, count - first))

    def _keep(self) -> None:
        """Before any read, copy a pipe or ASCII samples to a scratch file, so that they can be read twice."""
        if self._seekable:
            return
        self._go_to(0)
        scratch = datapath.scratch_file()
        for first in range(0, self.size(), _SAMPLES_AT_ONCE):
            scratch.write(self.read(shape=min(_SAMPLES_AT_ONCE, self.size() - first)).data)
        self.close()
        self._stream, self._start, self._seekable, self._samples_path = scratch, 0, True, None
        self.form, self._dtype = "native", self._dtype.newbyteorder("=")
        self._rewind()

    def _traces(self, numbers: Array) -> Array:
        return self._records(numbers, self.axis(1).n)

    def _records(self, numbers: Array, length: Int) -> Array:
        """The runs of `length` samples that have these numbers."""
        require_memory(8.0 * len(numbers) * length, f"one gather of {self.name}")
        records = np.empty((len(numbers), length), dtype=self._dtype.newbyteorder("="))
        for first, end in consecutive(numbers):
            self._go_to(Int(numbers[first]) * length)
            self.read(records[first:end])
        return records

    def _go_to(self, position: Int) -> None:
        """To go back, the file must be on disk: see `_keep`."""
        require(
            self._seekable or position >= self._position,
            f"{self.name} is a pipe or ASCII, and has been read already; open it again, or store it as binary",
        )
        self.skip(position - self._position)

    def _shared_path(self) -> str:
        """The name of the file that holds the samples; none for a pipe or a scratch file."""
        path = os.path.realpath(self._samples_path or "/dev/stdin")
        return path if self._seekable and session.identity(path) == session.identity(self._stream.fileno()) else ""

    def _stored(self) -> Stored:
        """Before any read, the traces for reading in any order."""
        require(
            self._shared_path() or not leaves_process(),
            f"scheduler= and checkpoint= need {self.name} in a binary file, not a pipe; write it first",
        )
        self._keep()
        self._stream.flush()
        descriptor = self._stream.fileno()
        return Stored(
            self._shared_path(), stamp_of(os.fstat(descriptor)), self._start, self._dtype, self.axis(1).n, descriptor
        )

    def _rewind(self) -> None:
        self._stream.seek(self._start)
        self._position = 0

    def _read_binary(self, count: Int) -> Array:
        raw = np.empty(count * self._dtype.itemsize, dtype=np.uint8)
        filled = min(len(self._pending), len(raw))
        raw[:filled] = np.frombuffer(self._pending, np.uint8, filled)
        self._pending = self._pending[filled:]
        if filled < len(raw):
            filled += cast(io.BufferedReader, self._stream).readinto(raw[filled:].data)
        if filled < len(raw):
            raise self._cut(self._position + filled // self._dtype.itemsize)
        return raw.view(self._dtype)

    def _read_ascii(self, count: Int) -> Array:
        per_sample = 2 if self.type == "complex" else 1
        needed = count * per_sample
        while len(self._words) < needed:
            chunk = self._stream.read(_CHUNK)
            text, self._pending = self._pending + chunk, b""
            words = text.split()
            if chunk and words and not text[-1:].isspace():
                self._pending = words.pop()
            self._words += words
            if not chunk and len(self._words) < needed:
                raise self._cut(self._position + len(self._words) // per_sample)
        words, self._words = self._words[:needed], self._words[needed:]
        try:
            values = np.array([Float(word.rstrip(b"i") if per_sample == 2 else word) for word in words])
        except ValueError as error:
            raise AzanisoError(f"{self.name} has a sample that is not a number: {error}") from None
        return values.view(np.complex128) if per_sample == 2 else values

    def close(self) -> None:
        if sys.stdin is None or self._stream is not getattr(sys.stdin, "buffer", None):
            self._stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
