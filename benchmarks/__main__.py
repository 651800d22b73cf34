import sys
import tempfile
from pathlib import Path

from benchmarks import accuracy, angle_gathers, bedded_layers, bedded_picks, dix, imaging, oneway, scale, time_domain
from benchmarks.harness import Bench

JOBS = {
    job.__name__: job
    for job in (
        angle_gathers.pick,
        imaging.coherence,
        imaging.kirchhoff,
        scale.startup,
        scale.streaming,
        dix.cdix,
        dix.cdix_accuracy,
        time_domain.scan,
        time_domain.nmo,
        oneway.oneway,
        accuracy.vvaz_accuracy,
        accuracy.eightpar_accuracy,
        bedded_layers.layers_accuracy,
        bedded_layers.layers_limits,
        bedded_picks.bedded_picks_accuracy,
    )
}

if unknown := set(sys.argv[1:]) - set(JOBS):
    sys.exit(f"bench: there is no job {', '.join(sorted(unknown))}; choose from {', '.join(JOBS)}")
for name in sys.argv[1:] or JOBS:
    print(f"\n{name}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        JOBS[name](Bench(Path(folder)))
