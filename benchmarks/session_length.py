"""Whether replay and the report grow no faster than the session: one game of nine levels against ten.

python -m benchmarks.session_length
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

from threadpoolctl import threadpool_limits

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.analysis.report.page import write_report
from invaders.session.reading import read_session
from tests.sessions import write_session


def cpu_s(job, folder):
    began_s = time.process_time()
    job(read_session(folder))
    return time.process_time() - began_s


def peak_mb(job, folder):
    tracemalloc.start()
    job(read_session(folder))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def figures(folder):
    session = read_session(folder)
    return {
        "minutes of EEG": session.recording.duration_s / 60,
        "shots": sum(len(level.shots) for level in session.levels),
        "folder, MB": sum(path.stat().st_size for path in folder.iterdir()) / 1e6,
        "replay, CPU s": cpu_s(replay_session, folder),
        "report, CPU s": cpu_s(write_report, folder),
        "report, peak MB": peak_mb(write_report, folder),
        "page, MB": (folder / "report.html").stat().st_size / 1e6,
    }


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folders = [write_session(Path(scratch), levels=9, games=games, strength=1.0) for games in (1, 10)]
        write_report(read_session(folders[0]), Path(scratch, "warm-up.html"))
        usual, long = map(figures, folders)
    print(f"{'':18}{'1 game':>10}{'10 games':>10}{'ratio':>8}")
    for name in usual:
        print(f"{name:18}{usual[name]:10.2f}{long[name]:10.2f}{long[name] / usual[name]:8.1f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
