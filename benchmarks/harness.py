"""Times a command line as a user would run it."""

import os
import subprocess
import sys
import sysconfig
import time
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak resident memory of the largest process


@dataclass(frozen=True)
class Bench:
    folder: Path
    _timed: dict[tuple[str, int], Cost] = field(default_factory=dict)  # a job may race several peers

    def run(self, line: str, threads: int = 2) -> Cost:
        programs = [sysconfig.get_path("scripts"), os.path.join(os.environ.get("RSFROOT", "/nonexistent"), "bin")]
        env = {**os.environ, "PATH": os.pathsep.join([*programs, os.environ["PATH"]]), "DATAPATH": "./"}
        env |= {"OMP_NUM_THREADS": str(threads), "NUMBA_NUM_THREADS": str(threads)}
        env.pop("PYTHONDONTWRITEBYTECODE", None)
        # A child starts with its parent's peak memory on record, so a small process stands between.
        launcher = "import os, sys, resource as r; s = os.system(sys.argv[1]); "
        launcher += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss); sys.exit(s > 0)"
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-S", "-c", launcher, line], cwd=self.folder, env=env, capture_output=True, text=True
        )
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"bench: {line}\n{done.stderr}")
        return Cost(seconds, int(done.stdout.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e3))

    def best(self, line: str, threads: int = 2, tries: int = 3) -> Cost:
        """The fastest of a few runs; the first also fills the caches."""
        return min((self.run(line, threads) for _ in range(tries)), key=lambda cost: cost.seconds)

    def has(self, program: str) -> bool:
        """Whether Madagascar's program is there to compare with."""
        found = os.path.exists(os.path.join(os.environ.get("RSFROOT", "/nonexistent"), "bin", program))
        if not found:
            print(f"no {program} to compare with: set RSFROOT to a Madagascar installation")
        return found

    def race(self, ours: str, theirs: str | None, scale: float = 1.0) -> float:
        """Both at one thread and at two; and our time at two. Their job is `scale` times smaller, where it would take too long."""
        for threads in (1, 2):
            own = self._timed.get((ours, threads)) or self.best(ours, threads, 2)
            self._timed[ours, threads] = own
            line = f"{threads} thread(s): {own.seconds:.2f} s, {own.megabytes:.0f} MB"
            if theirs:
                peer = self.run(theirs, threads).seconds * scale
                line += f"; peer {peer:.1f} s; ratio {peer / own.seconds:.1f}"
            print(line, flush=True)
        return own.seconds

    def __truediv__(self, name: str) -> Path:
        return self.folder / name


def agreement(what: str, error: float, limit: float) -> None:
    """A race is void unless the answers agree."""
    print(f"{what}: {error:.3g} (limit {limit:g})")
    if not error <= limit:
        sys.exit("bench: the answers do not agree")
