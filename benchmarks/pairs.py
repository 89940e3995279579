"""Pairs of real people who never sat together, with the selections of one moved onto the targets of the other.

python -m benchmarks.pairs         The classic game, together
python -m benchmarks.pairs free    Free aim, together
"""

import dataclasses
import itertools
import sys

import numpy as np

from benchmarks import people
from benchmarks.people import IDLE
from invaders.analysis.evaluation.free_aim_game import BETWEEN_PICKS_S, posteriors
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import games_of
from invaders.eeg.signal import Signal
from invaders.engine.decoding.pipeline import LAG_S, Pipeline
from invaders.engine.games.stopping import FreeAimRule, RepetitionRule
from invaders.game.grid import SIDE
from invaders.game.rules import SHOTS_PER_LEVEL, Level
from invaders.p300.choice import make_decoder
from invaders.session.journal import Decision, RepetitionShown


class Head:
    """A person with a new decoder, and a database that does not hold them."""

    def __init__(self, labelled, database, game):
        self.labelled = labelled
        self.pipeline = Pipeline(labelled.cap, make_decoder("default", database, labelled.cap.labels))
        self.playback = Playback(labelled.recording, self.pipeline.signal)
        self.game = game

    def repetitions(self, level, target):
        """Those of this level, with rows and columns moved round until the person's own target is `target`."""
        selection = games_of(self.labelled)[self.game][level]
        down, across = np.subtract(divmod(target, SIDE), divmod(selection.target, SIDE)).tolist()

        def moved(flash):
            aliens = (SIDE * ((one // SIDE + down) % SIDE) + (one + across) % SIDE for one in flash.aliens)
            return dataclasses.replace(flash, aliens=tuple(sorted(aliens)))

        return (tuple(map(moved, repetition)) for repetition in selection.repetitions)

    def belief(self, repetition, level):
        answer = self.pipeline.answer(RepetitionShown(0, self.playback.play(repetition), level.alive))
        return answer.belief if isinstance(answer, Decision) else None


class IdleHead(Head):
    """Somebody who ignored the flashes. Their recording is short, so it is played again when it runs out."""

    def __init__(self, labelled, database, game):
        super().__init__(labelled, database, game)
        self._all = [one for selection in labelled.selections if selection.idle for one in selection.repetitions]
        self._left = self._all[game * len(self._all) // 4 :]

    def repetitions(self, level, target):
        if len(self._left) < SHOTS_PER_LEVEL:
            self.pipeline.signal, self._left = Signal(self.labelled.cap), self._all.copy()
            self.playback = Playback(self.labelled.recording, self.pipeline.signal)
        return (self._left.pop(0) for _ in range(SHOTS_PER_LEVEL))


def levels_of(paths, most_games):
    """For each game: its heads by number, and its targets, which are those of the first person."""
    loaded = [(IdleHead if path in IDLE else Head, *people.load(path)) for path in paths]
    games = [games_of(labelled) for kind, labelled, _ in loaded if kind is Head]
    for game in range(min([most_games, *map(len, games)])):
        heads = {who: kind(labelled, database, game) for who, (kind, labelled, database) in enumerate(loaded, 1)}
        levels = zip(*(one[game] for one in games), strict=False)
        yield heads, [first.target for first, *_ in levels] or [None] * 6


def beliefs_of(heads, level):
    for each in zip(*(head.repetitions(level.number, level.target) for head in heads.values()), strict=False):
        beliefs = {who: head.belief(own, level) for (who, head), own in zip(heads.items(), each, strict=True)}
        yield {who: belief for who, belief in beliefs.items() if belief}


def play_classic(*paths):
    """The mean repetitions of a level, and the share of first shots that hit."""
    needed = []
    for heads, targets in levels_of(paths, 4):
        rule = RepetitionRule("together" if len(heads) > 1 else None)
        for number, target in enumerate(targets):
            level = Level(number, target)
            list(rule.play(level, beliefs_of(heads, level)))
            for head in heads.values():
                head.pipeline.end_level(target)
            needed.append(level.repetitions_needed)
    return np.mean(needed), np.mean(np.equal(needed, 1))


def play_free(*paths):
    """Right and wrong shots a level, right ones a minute, and shots a minute of flashing. One game, with no labels."""
    right = wrong = flashing_s = 0
    ((heads, targets),) = levels_of(paths, 1)
    for number, target in enumerate(targets):
        rule = FreeAimRule("together" if len(heads) > 1 else None)
        own = [list(itertools.islice(head.repetitions(number, target), SHOTS_PER_LEVEL)) for head in heads.values()]
        beliefs = (
            posteriors(some, head.pipeline, head.playback) for some, head in zip(own, heads.values(), strict=True)
        )
        until_s = own[0][-1][-1].onset_s + LAG_S
        for each in zip(*beliefs, strict=False):
            if rule.judge([{who: answer.belief.posterior for who, answer in enumerate(each, 1)}], heads):
                until_s = each[0].until_s
                break
        for head in heads.values():
            head.pipeline.end_pick()
        shots = set(rule.picks.values())
        right, wrong = right + (target in shots), wrong + len(shots - {target})
        flashing_s += until_s - own[0][0][0].onset_s
    minutes = (flashing_s + BETWEEN_PICKS_S * len(targets)) / 60
    return right / len(targets), wrong / len(targets), right / minutes, 60 * (right + wrong) / flashing_s


def main(play, columns):
    people.prepare_databases()
    paths = people.SAME_LAB
    # Each person plays with the next, so everybody is in two pairs.
    alone = np.array(people.each(play, [(path,) for path in paths]))
    together = np.array(people.each(play, zip(paths, [*paths[1:], paths[0]], strict=True)))
    beside_idle = np.array(people.each(play, zip(paths, itertools.cycle(IDLE))))
    other = np.roll(alone, -1, axis=0)
    first_is_better = alone[:, :1] <= other[:, :1] if play is play_classic else alone[:, 2:3] >= other[:, 2:3]
    better = np.where(first_is_better, alone, other)
    rows = {
        "Alone": alone,
        "The better of two, alone": better,
        "Together": together,
        "Together, less the better alone": together - better,
        "Beside an idle partner": beside_idle,
        "Beside an idle partner, less alone": beside_idle - alone,
    }
    print(f"| | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, figures in rows.items():
        print(f"| {name} | {' | '.join(people.shown(column) for column in figures.T[: len(columns)])} |")
    if play is play_free:
        both_idle = np.array(people.each(play, itertools.combinations(IDLE, 2)))
        print(f"Two idle people: {both_idle[:, 3].mean():.2f} shots a minute")


if __name__ == "__main__":
    if sys.argv[1:] == ["free"]:
        main(play_free, ["Right", "Wrong", "Right picks a minute"])
    else:
        main(play_classic, ["Repetitions", "First shots that hit"])
