"""The cost of a BIDS export at a session's usual length, and at ten times that. The EEG is simulated."""

import tempfile
import time
import tracemalloc
from pathlib import Path

from invaders.analysis.export.bids import export_session
from invaders.session.reading import read_session
from tests.sessions import write_session


def measure(session: Path, out: Path) -> tuple[float, float, float]:
    """Minutes of EEG, the best CPU seconds of three runs, and peak megabytes."""
    times_s = []
    for run in range(3):
        start_s = time.process_time()
        export_session(read := read_session(session), out / str(run))
        times_s.append(time.process_time() - start_s)
    tracemalloc.start()
    export_session(read_session(session), out / "traced")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return read.recording.duration_s / 60, min(times_s), peak / 1e6


def main() -> None:
    figures = []
    with tempfile.TemporaryDirectory() as scratch:
        for games in (1, 10):
            folder = Path(scratch, str(games))
            session = write_session(folder, levels=9, games=games, strength=1.5, decoder="paper", adapt="off")
            figures.append(measure(session, folder / "bids"))
            print("{:5.1f} min of EEG: {:5.2f} s of CPU, {:4.0f} MB at the peak".format(*figures[-1]))
    ratios = (long / usual for usual, long in zip(*figures, strict=True))
    print("{:.1f} times the length takes {:.1f} times the time and {:.1f} times the memory".format(*ratios))


if __name__ == "__main__":
    main()
