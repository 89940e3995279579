"""The peak memory of `invaders db build` as recordings are added. The EEG is simulated."""

import tempfile
import tracemalloc
from pathlib import Path

from invaders.analysis.database.collect import collect
from invaders.p300.database import About
from invaders.sources.files.labelled import read_labelled
from tests.simulation import write_recording


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        paths = [
            write_recording(Path(scratch), f"sub-{seed}", seed=seed, selections=2, rate_hz=1024.0) for seed in range(10)
        ]
        raw_mb = read_labelled(paths[0]).recording.data.samples.nbytes / 1e6
        for count in (1, 10):
            tracemalloc.start()
            database, _ = collect(map(read_labelled, paths[:count]), About(), None, print)
            _, peak = tracemalloc.get_traced_memory()
            tracemalloc.stop()
            people = len(database.manifest.people)
            print(f"{people:2} people, {count * raw_mb:4.0f} MB of raw EEG: {peak / 1e6:3.0f} MB at the peak")


if __name__ == "__main__":
    main()
