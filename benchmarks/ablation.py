"""The default decoder with one part taken out at a time.

python -m benchmarks.ablation
"""

from contextlib import ExitStack
from unittest import mock

import numpy as np

from benchmarks import people
from invaders.analysis.evaluation.replay_game import mean_repetitions
from invaders.p300.delay import DELAYS
from invaders.p300.waveform import Waveform

_WHOLE_ODDS = Waveform.log_odds


def _same_for_all_aliens(waveform, *arguments):
    odds = _WHOLE_ODDS(waveform, *arguments)
    return np.broadcast_to(np.logaddexp.reduce(odds, axis=1, keepdims=True) - np.log(odds.shape[1]), odds.shape)


WITHOUT = {
    "Nothing": {},
    "The waveform evidence": {"waveform.Waveform.log_odds": _same_for_all_aliens},
    "The surround": {"surround.Surround.shared_out": lambda _, joint, *others: joint},
    "The covariance evidence": {"aligned._PHASE_WEIGHT": 0, "aligned._POWER_WEIGHT": 0},
    "The search for the delay": {
        "default.delay_prior": lambda _: np.where(DELAYS == 0, 1, 1e-300),
        "waveform._JUMP": 1e-290,
    },
    "The player's own spectrum": {"background._GENERIC_WORTH": 1e9},
    "Weights for loud moments": {"background._LOUD": 1e9, "background._LOCAL_SHARE": 0},
    "Fatigue and neighbours": {"expectation._FATIGUE": 0, "expectation._NEIGHBOUR": 0},
    "Mirrored and shifted people": {"response_prior._SHIFTS": (0,), "response_prior._sides": lambda _, rows: [rows]},
}


def play(path, part):
    """Repetitions a level, and the bits still missing after the first, which varies less by chance."""
    with ExitStack() as stack:
        for name, value in WITHOUT[part].items():
            stack.enter_context(mock.patch(f"invaders.p300.{name}", value))
        games = people.play(*people.load(path))
    first = [played.beliefs[0].probabilities[played.level.target] for game in games for played in game]
    return mean_repetitions(games), -np.log2(np.maximum(first, 1e-3)).mean()


def main():
    people.prepare_databases()
    print("| Without | Same lab | Other labs | Bits missing | More than the whole |\n|---|---|---|---|---|")
    results, count = {}, len(people.SAME_LAB)
    for part in WITHOUT:
        results[part] = np.array(people.each(play, [(path, part) for path in people.SAME_LAB + people.OTHER_LABS]))
        repetitions, bits = results[part].T
        print(
            f"| {part} | {repetitions[:count].mean():.2f} | {repetitions[count:].mean():.2f} | {bits.mean():.2f} "
            f"| {people.shown(bits - results['Nothing'][:, 1])} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
