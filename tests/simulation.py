"""Simulated recordings with their events tables, as files."""

import random

import mne

from invaders.game.flashes import FlashOrder
from invaders.sources.simulated.brain import SimulatedBrain


def write_recording(
    folder, name="sub-01", *, seed=0, selections=3, repetitions=8, delay_s=0.0, suffix="fif", gaze=None, **brain
):
    """`brain` takes the strength, labels and rate_hz of a SimulatedBrain. Returns the recording's path.

    `gaze(selection, repetition, target)` is the alien that is really watched, or None. The table names the target.
    """
    brain = SimulatedBrain(seed, **{"strength": 2.0, **brain})
    rng, rate_hz = random.Random(seed), brain.header.rate_hz
    order, time_s, rows = FlashOrder(rng), 0.0, ["onset\tduration\ttrial_type\tgroup\tselection"]
    for selection in range(1, selections + 1):
        target = rng.randrange(36)
        time_s += 4.0
        for repetition, group in ((count, group) for count in range(repetitions) for group in order.next_repetition()):
            if (gaze(selection, repetition, target) if gaze else target) in group.aliens:
                brain.see(round((time_s + delay_s) * rate_hz))
            kind = "target" if target in group.aliens else "nontarget"
            rows.append(f"{time_s:.4f}\t0.1\t{kind}\t{group.number}\t{selection}")
            time_s += 0.1875
    samples = brain.render(round(time_s + 3) * round(rate_hz))
    info = mne.create_info(list(brain.header.labels), rate_hz, "eeg")
    raw = mne.io.RawArray(samples.T * 1e-6, info, verbose="error")
    path = folder / f"{name}_eeg.{suffix}"
    if suffix == "fif":
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    (folder / f"{name}_events.tsv").write_text("\n".join(rows) + "\n")
    return path
