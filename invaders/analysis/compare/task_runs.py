"""One person's runs, cut into the windows of their annotated tasks, on the electrodes that all the runs share."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from invaders.analysis.evaluation.imagery_runs import Run, read_run
from invaders.arrays import Array
from invaders.errors import InvadersError
from invaders.imagery.network.detector import check_cap, placed
from invaders.imagery.network.spectra import WINDOW_S, Welch

STEP_S = 1.5
# One broken electrode would spread over the whole cortex. Its amplitude is this far from the median electrode's.
_BROKEN_BELOW, _BROKEN_ABOVE = 0.01, 10
_NOT_A_TASK = re.compile(r"bad($|[\W_])|edge($|[\W_])", re.IGNORECASE)  # MNE's marks for spans to leave out
_PERSON = re.compile(r"sub-[a-z0-9]+|^S\d+(?=R\d+)", re.IGNORECASE)  # as BIDS and PhysioNet name files


@dataclass(frozen=True)
class Trial:
    run: int
    task: str
    rate_hz: float
    windows: list[Array]  # each (electrodes, times)


@dataclass(frozen=True)
class TaskRuns:
    paths: list[Path]
    electrodes: list[str]
    tasks: list[str]
    trials: list[Trial]


def parse_tasks(text: str) -> dict[str, str]:
    """From `T0=rest,T1` to each annotation's task name."""
    parts = [[word.strip() for word in item.split("=", 1)] for item in text.split(",") if item.strip()]
    names = {part[0]: part[-1] for part in parts}
    if len(names) < len(parts) or not all(map(all, parts)) or len(set(names.values())) < 2:
        raise InvadersError(
            f"--tasks {text!r} must give two tasks or more, and each annotation once, such as T0=rest,T1=left,T2=right."
        )
    return names


def read_task_runs(
    paths: Sequence[Path], names: Mapping[str, str] | None, channels: str | None, warn: Callable[[str], None]
) -> TaskRuns:
    """`names` picks annotations and names their tasks; without it, every annotation as long as a window is one."""
    people = sorted({named.group().lower() for path in paths if (named := _PERSON.search(path.name))})
    if len(people) > 1:
        raise InvadersError(
            f"By their names these are runs of {len(people)} people ({people[0]}, {people[1]}"
            f"{', ...' * (len(people) > 2)}). Folds and t-values hold for one head: compare each person's runs apart."
        )
    if len(paths) < 2:
        raise InvadersError("One run is not enough: each is tested on what the others taught. Give two runs or more.")
    runs = [read_run(path, channels, imagery=()) for path in paths]
    _refuse_copies(runs)
    for run in runs:
        _refuse_cap(run.cap.labels, run.cap.rate_hz, str(run.path))

    cut = [(run, _cut(run, names)) for run in runs]
    usable = [(run, trials) for run, trials in cut if len({task for task, _ in trials}) > 1]
    poor = [run for run, trials in cut if len({task for task, _ in trials}) < 2]
    if len(usable) < 2:
        raise InvadersError(
            f"Two runs or more must each hold two tasks{' of --tasks' * bool(names)}, annotated with a duration of "
            f"{WINDOW_S:g} s or more. {poor[0].path} has {poor[0].found()}. Annotate each trial with its task and "
            "length, or choose annotations that do not overlap with --tasks."
        )
    for run in poor:
        warn(f"{run.path} is left out, for it holds fewer than two tasks of {WINDOW_S:g} s. It has {run.found()}.")

    electrodes = _shared_electrodes([run for run, _ in usable], warn)
    trials = []
    for index, (run, spans) in enumerate(usable):
        eeg = run.samples[[run.cap.labels.index(name) for name in electrodes]]
        trials += [Trial(index, task, run.cap.rate_hz, [eeg[:, at] for at in windows]) for task, windows in spans]
    found = {trial.task for trial in trials}
    tasks = list(dict.fromkeys(names.values())) if names else sorted(found)
    for task in tasks:
        if lacking := [run.path.name for run, spans in usable if all(task != name for name, _ in spans)]:
            warn(f"No trial of {task!r} in {', '.join(lacking)}. A pair of tasks uses only the runs that hold both.")
    return TaskRuns([run.path for run, _ in usable], electrodes, [task for task in tasks if task in found], trials)


def _refuse_copies(runs: Sequence[Run]) -> None:
    seen: dict[bytes, Path] = {}
    for run in runs:
        digest = hashlib.sha256(run.samples.tobytes()).digest()
        if digest in seen:
            raise InvadersError(
                f"{seen[digest]} and {run.path} hold the same EEG, so it would be tested on itself. Give each run once."
            )
        seen[digest] = run.path


def _refuse_cap(labels: Sequence[str | None], rate_hz: float, whose: str) -> None:
    try:
        check_cap(labels, rate_hz)
    except InvadersError as error:
        raise InvadersError(f"{whose}: {error} `invaders switch evaluate` scores any detector.") from error


def _cut(run: Run, names: Mapping[str, str] | None) -> list[tuple[str, list[slice]]]:
    """Each trial's task and windows. They end where it ends, which keeps them as far from its cue as can be."""
    rate_hz, eeg = run.cap.rate_hz, run.samples
    length, step = round(WINDOW_S * rate_hz), round(STEP_S * rate_hz)
    spoilt = ~np.isfinite(eeg.sum(axis=0))
    spans = []
    for note in run.recording.annotations:
        text = note.text.strip()
        start, stop = (max(0, round(time_s * rate_hz)) for time_s in (note.onset_s, note.onset_s + note.duration_s))
        if _NOT_A_TASK.match(text) and text not in (names or ()):
            spoilt[start : max(stop, start + 1)] = True
        elif (text in names if names else text) and note.duration_s * rate_hz >= length - 0.5:
            spans.append((max(0, min(start, stop - length)), stop, names[text] if names else text))
    # No sample may count for two trials. Two samples' grace at each end allows for rounded annotations.
    cover = np.zeros(len(spoilt), np.intp)
    for start, stop, _ in set(spans):
        cover[start + 2 : stop - 2] += 1
    trials = []
    for start, stop, task in sorted(set(spans)):
        others = cover.copy()
        others[start + 2 : stop - 2] -= 1
        candidates = [slice(at, at + length) for at in range(min(stop, len(spoilt)) - length, start - 1, -step)]
        windows = [
            at
            for at in reversed(candidates)
            if not spoilt[at].any() and not others[at].any() and np.ptp(eeg[:, at], axis=1).any()
        ]
        if windows:
            trials.append((task, windows))
    return trials


def _shared_electrodes(runs: Sequence[Run], warn: Callable[[str], None]) -> list[str]:
    caps = [placed(run.cap.labels) for run in runs]
    everywhere = [name for name in caps[0] if all(name in cap for cap in caps)]
    if partial := sorted({name for cap in caps for name in cap} - set(everywhere)):
        warn(f"Left out, because some run lacks them: {', '.join(partial)}.")
    broken = set()
    for run, cap in zip(runs, caps, strict=True):
        if unplaced := len(run.cap.labels) - len(cap):
            warn(f"{run.path}: {unplaced} of the channels have no place of their own on the head, and are left out.")
        welch = Welch(run.cap.rate_hz)
        size = {
            name: np.median(np.abs(np.hstack(welch.coefficients(np.nan_to_num(signal[None])))))
            for name, signal in zip(cap, run.samples[list(cap.values())], strict=True)
        }
        usual = np.median(list(size.values()))
        broken |= {name for name in everywhere if not _BROKEN_BELOW * usual < size[name] < _BROKEN_ABOVE * usual}
    if broken:
        warn(f"Left out, as flat or far too large in some run: {', '.join(sorted(broken))}.")
    electrodes = [name for name in everywhere if name not in broken]
    _refuse_cap(electrodes, runs[0].cap.rate_hz, "With only the sound electrodes that all runs share")
    return electrodes
