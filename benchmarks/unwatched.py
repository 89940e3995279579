"""How often a classic level seems unwatched, and what ignoring one costs the next. EEG reversed in time is ignored.

python -m benchmarks.unwatched
"""

import numpy as np

from benchmarks import people
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import games_of, mean_repetitions, play_level
from invaders.eeg.signal import Signal
from invaders.engine.decoding.pipeline import Pipeline
from invaders.game.rules import seems_unwatched
from invaders.p300.choice import make_decoder

IGNORED = (0, 1, 2)


def levels_of(path):
    """Whether each level raised the doubt before its last shot: the watched ones, and the lost ones in reverse."""
    labelled, database = people.load(path)
    backwards = people.reversed_in_time(labelled)
    watched, idle = ([one for game in people.play(eeg, database) for one in game] for eeg in (labelled, backwards))
    return [doubted(one) for one in watched], [doubted(one) for one in idle if not one.level.won]


def doubted(played):
    watching = [belief.watching for belief in played.beliefs]
    return any(seems_unwatched(watching[:shots]) for shots in range(len(watching)))


def after_ignoring(path, levels):
    """The mean repetitions of a game's first three watched levels."""
    labelled, database = people.load(path)
    games = []
    for game in games_of(labelled):
        pipeline = Pipeline(labelled.cap, make_decoder("default", database, labelled.cap.labels))
        for eeg, selections in ((people.reversed_in_time(labelled), game[:levels]), (labelled, game[:3])):
            pipeline.signal = Signal(labelled.cap)
            playback = Playback(eeg.recording, pipeline.signal)
            played = [play_level(selection, pipeline, playback) for selection in selections]
        games.append(played)
    return mean_repetitions(games)


def main():
    people.prepare_databases()
    for name, paths in (("Same lab", people.SAME_LAB), ("Other labs", people.OTHER_LABS)):
        none, *some = (np.array(people.each(after_ignoring, [(path, count) for path in paths])) for count in IGNORED)
        more = ", ".join(people.shown(one - none) for one in some)
        print(f"{name}: {none.mean():.2f} repetitions, and after {IGNORED[1:]} ignored levels this many more: {more}")
    results = people.each(levels_of, [(path,) for path in people.OTHER_LABS])
    for name, by_person in zip(("watched", "reversed, and lost"), zip(*results, strict=True), strict=True):
        print(f"{name}: {sum(map(sum, by_person))} of {sum(map(len, by_person))} levels seem unwatched")


if __name__ == "__main__":
    main()
