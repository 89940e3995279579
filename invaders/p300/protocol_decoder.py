"""A user's object with `add_epoch` and `end_selection` as a decoder of the game. See docs/api.md."""

import copy
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from invaders.arrays import Array, Mask
from invaders.eeg.segment import RATE_HZ
from invaders.p300.decoder import Belief, Memory, Repetition, Response
from invaders.p300.epoch_cutter import EPOCH_S, WAIT_S, EpochCutter
from invaders.p300.own_calls import OwnCalls
from invaders.p300.responses import Averages
from invaders.p300.strength import Strength

_ROUNDING = 1e-4
_LEAST_CHANCE = 1e-300
# The strength is measured on this many of the latest flashes whose target is known.
_MEASURED_FLASHES = 1000


class ProtocolDecoder:
    wait_s = WAIT_S

    def __init__(
        self, calls: OwnCalls, cutter: EpochCutter, labels: Sequence[str | None], memory: Memory | None
    ) -> None:
        self._calls = calls
        self._cutter = cutter
        self._labels = labels
        self._model = self._copy_of(calls.own.load())
        if memory and hasattr(self._model, "load_memory"):
            calls("in load_memory", lambda: self._model.load_memory(dict(memory)))
        self._averages = Averages()
        self._measured: list[tuple[float, bool]] = []  # each flash's score, and whether it lit the target
        self._scores: list[float] = []
        self.next_level()

    def __deepcopy__(self, _: object) -> "ProtocolDecoder":
        twin = copy.copy(self)
        own = {name: value for name, value in vars(self).items() if name not in ("_model", "_calls")}
        vars(twin).update(copy.deepcopy(own), _model=self._copy_of(self._model))
        return twin

    def _copy_of(self, model: Any) -> Any:
        return self._calls("as copy.deepcopy made a copy of it", partial(copy.deepcopy, model))

    def next_level(self) -> None:
        if self._scores:
            self._calls("in end_selection", lambda: self._model.end_selection(self._target))
        self._target: int | None = None
        self._repetitions: list[Repetition] = []
        self._lit: list[Mask] = []
        self._scores = []
        self._chances = np.empty(0)
        self._latest_s = -math.inf

    def add_repetition(self, repetition: Repetition, alive: Mask) -> Belief:
        self._add(repetition, alive)
        self._repetitions.append(repetition)
        return self._belief(alive, self._scores[-len(repetition.flashes) :])

    def add_flashes(self, latest: Repetition, alive: Mask) -> Belief:
        """Each flash is passed on once, when all of its epoch is there."""
        is_whole = latest.eeg.indices(latest.onsets_s) + round(EPOCH_S * RATE_HZ) <= latest.eeg.samples.shape[1]
        flashes = zip(latest.flashes, is_whole, strict=True)
        if new := tuple(flash for flash, whole in flashes if whole and flash.time_s > self._latest_s):
            self._add(Repetition(new, latest.eeg), alive)
        return self._belief(alive, ())

    def _add(self, repetition: Repetition, alive: Mask) -> None:
        epochs = self._cutter.cut(repetition.eeg, repetition.onsets_s)
        for epoch, lit in zip(epochs, repetition.lit(len(alive)), strict=True):
            chances = self._calls("in add_epoch", partial(self._ask, epoch, lit))
            # A flash's score is how far it raised the odds of the items that it lit against the others.
            before = self._chances if self._chances.size else np.ones(len(alive))
            rise = np.log(np.maximum(chances, _LEAST_CHANCE)) - np.log(np.maximum(before, _LEAST_CHANCE))
            self._scores.append(float(rise[lit].mean() - rise[~lit].mean()) if 0 < lit.sum() < len(lit) else 0.0)
            self._lit.append(lit)
            self._chances = chances
        self._latest_s = repetition.flashes[-1].time_s

    def _ask(self, epoch: Array, lit: Mask) -> Array:
        chances = np.array(self._model.add_epoch(epoch, lit.copy()), float)
        if chances.shape != lit.shape:
            raise ValueError(f"It must return {len(lit)} probabilities, and returned the shape {chances.shape}.")
        if not ((chances >= 0).all() and chances.sum() <= 1 + _ROUNDING):
            raise ValueError(
                "It must return probabilities that are not negative and sum to at most 1. "
                f"The least was {chances.min():.3g} and the sum {chances.sum():.3g}."
            )
        return chances

    def _belief(self, alive: Mask, scores: Sequence[float]) -> Belief:
        """What the decoder gives to aliens that are gone counts as watching nothing."""
        chances = alive * (self._chances if self._chances.size else 0.0)
        given = chances if chances.any() else alive
        return Belief(tuple((given / given.sum()).tolist()), tuple(scores), 0.0, None, min(1.0, float(chances.sum())))

    def learn(self, is_target: Mask) -> None:
        if self._lit and len(fitting := np.flatnonzero(np.all(np.array(self._lit) == is_target[:, None], axis=0))) == 1:
            self.learn_target(int(fitting[0]))

    def learn_target(self, target: int) -> None:
        self._target = target
        measured = [(score, bool(lit[target])) for score, lit in zip(self._scores, self._lit, strict=True)]
        self._measured = [*self._measured, *measured][-_MEASURED_FLASHES:]
        for repetition in self._repetitions:
            self._averages.add(repetition, target, self._labels)

    def learn_unaided(self) -> None:
        """`end_selection` is given None, and may learn from that as it likes."""

    def strength(self) -> Strength:
        """The d' of the flashes' scores. Its odds are against a d' of 0, with a standard normal prior."""
        targets, others = (np.array([one for one, lit in self._measured if lit == kind]) for kind in (True, False))
        if min(len(targets), len(others)) < 2 or not (spread := math.sqrt((targets.var() + others.var()) / 2)):
            return Strength()
        d_prime, variance = float(targets.mean() - others.mean()) / spread, 1 / len(targets) + 1 / len(others)
        log_odds = 0.5 * (max(d_prime, 0.0) ** 2 / (variance * (1 + variance)) - math.log1p(1 / variance))
        return Strength(log_odds, d_prime, math.sqrt(variance))

    def leave_grid(self) -> None:
        """The protocol says nothing of where an item is."""

    def response(self) -> Response | None:
        return self._averages.response()

    def memory(self) -> Memory:
        if not hasattr(self._model, "memory"):
            return {}
        return self._calls(
            "in memory, which must return a dict of arrays of numbers",
            lambda: {str(name): np.array(array, float) for name, array in self._model.memory().items()},
        )
