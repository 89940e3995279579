"""The replay game on the real recordings, each person scored with a database that does not hold them.

python -m benchmarks.accuracy
"""

import numpy as np

from benchmarks import people
from invaders.analysis.evaluation.replay_game import mean_repetitions

BOTH = ("default", "paper")


def moved(labelled):
    """The events stay where they are, and the EEG under them comes from elsewhere in the recording."""
    return people.late(labelled, 0.37 * labelled.recording.duration_s)


def with_loose_electrode(labelled):
    samples, column = labelled.recording.data.samples.copy(), labelled.cap.indices[labelled.cap.labels.index("Pz")]
    samples[:, column] = 100 * samples[:, column].std() * np.random.default_rng(0).standard_normal(len(samples))
    return people.with_samples(labelled, samples)


def average_referenced(labelled):
    samples = labelled.recording.data.samples
    return people.with_samples(labelled, samples - samples.mean(axis=1, keepdims=True))


# A row's recordings, what is done to them, its decoders, and the options of `people.play`.
ROWS = {
    "Same lab": (people.SAME_LAB, None, BOTH, {}),
    "Other labs": (people.OTHER_LABS, None, BOTH, {}),
    "Signal 200 ms late": (people.SAME_LAB, lambda one: people.late(one, 0.2), BOTH, {}),
    "Events moved onto other EEG": (people.SAME_LAB, moved, BOTH, {}),
    "200 ms late, and told so": (people.SAME_LAB, lambda one: people.late(one, 0.2), BOTH[:1], {"delay_s": 0.2}),
    "Signal 400 ms late": (people.SAME_LAB, lambda one: people.late(one, 0.4), BOTH[:1], {}),
    "Unsupervised": (people.SAME_LAB, None, BOTH, {"adapt": "unsupervised"}),
    "No adaptation": (people.SAME_LAB, None, BOTH, {"adapt": "off"}),
    "Cz, Pz, PO7 and PO8 only": (people.SAME_LAB, people.with_small_cap, BOTH, {}),
    "Pz loose": (people.SAME_LAB, with_loose_electrode, BOTH, {}),
    "Average reference": (people.SAME_LAB, average_referenced, BOTH, {}),
    "Inverted": (people.SAME_LAB, lambda one: people.with_samples(one, -one.recording.data.samples), BOTH[:1], {}),
}


def play(path, row, decoder):
    _, change, _, options = ROWS[row]
    labelled, database = people.load(path)
    return people.play(change(labelled) if change else labelled, database, decoder, **options)


def print_honesty(games):
    shots = np.array(
        [
            (belief.probabilities[shot], shot == played.level.target)
            for game in games
            for played in game
            for belief, shot in zip(played.beliefs, played.level.shots, strict=True)
        ]
    )
    print("\n| Stated probability | Shots | Mean stated | Hit |\n|---|---|---|---|")
    for low, high in ((0, 0.3), (0.3, 0.5), (0.5, 0.7), (0.7, 0.9), (0.9, 1)):
        some = shots[(shots[:, 0] > low) & (shots[:, 0] <= high)]
        print(f"| {low:.0%} to {high:.0%} | {len(some)} | {some[:, 0].mean():.0%} | {some[:, 1].mean():.0%} |")


def main():
    people.prepare_databases()
    played = {}
    print("| | Default | Paper |\n|---|---|---|")
    for row, (paths, _, decoders, _) in ROWS.items():
        for decoder in decoders:
            played[row, decoder] = people.each(play, [(path, row, decoder) for path in paths])
        cells = [people.shown([mean_repetitions(games) for games in played[row, decoder]]) for decoder in decoders]
        print(f"| {row} | {' | '.join([*cells, ''][:2])} |", flush=True)
    for row in ("Same lab", "Signal 200 ms late", "Other labs"):
        delays_ms = [1000 * np.median([game[-1].beliefs[-1].delay_s for game in one]) for one in played[row, "default"]]
        print(f"Delays found, {row}:", *np.round(delays_ms).astype(int))
    print_honesty([game for row in list(ROWS)[:3] for games in played[row, "default"] for game in games])
    for decoder in BOTH:
        won = [one.level.won for games in played["Same lab", decoder] for game in games for one in game]
        print(f"{decoder} wins {np.mean(won):.1%} of the same lab's levels")


if __name__ == "__main__":
    main()
