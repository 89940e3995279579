"""What a P300 decoder is told, and what it answers. Until a level is over, none of it names the target."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np

from invaders.arrays import Array, Mask
from invaders.eeg.segment import Segment
from invaders.p300.strength import Strength

# How much EEG a repetition holds from before its first flash.
LEAD_S = 1.0

# What a decoder has learnt about a player: named arrays of numbers that do not depend on the cap's order.
Memory: TypeAlias = Mapping[str, Array]


@dataclass(frozen=True)
class Flash:
    time_s: float
    aliens: tuple[int, ...]


@dataclass(frozen=True)
class Repetition:
    """Flashes, with the EEG from `LEAD_S` before the first to the decoder's `wait_s` after the last."""

    flashes: tuple[Flash, ...]
    eeg: Segment

    @property
    def onsets_s(self) -> Array:
        return np.array([flash.time_s for flash in self.flashes])

    def lit(self, aliens: int) -> Mask:
        """(flashes, aliens): which aliens each flash lit."""
        lit = np.zeros((len(self.flashes), aliens), bool)
        for row, flash in zip(lit, self.flashes, strict=True):
            row.put(flash.aliens, True)
        return lit


@dataclass(frozen=True)
class Belief:
    probabilities: tuple[float, ...]  # for each alien, from all of the level so far; 0 for the dead
    flash_scores: tuple[float, ...]  # for each flash of the repetition alone; higher is more like a target
    adaptation: float  # from 0, all generic, to 1, all the player's
    delay_s: float | None = None  # from marker to signal, if the decoder looks for it
    # That the player is watching an alien at all; None if the decoder cannot tell. `probabilities` take it as given.
    watching: float | None = None
    inverted: float | None = None  # that the signal is upside down, if the decoder looks for that

    @property
    def posterior(self) -> tuple[float, ...]:
        """That the player is watching each alien. What they lack of 1 is the chance that they are watching nothing."""
        return tuple(one * (1.0 if self.watching is None else self.watching) for one in self.probabilities)


@dataclass(frozen=True)
class Response:
    """What a flash of the watched alien adds to the EEG on top of the head. It has no unit, and starts at the flash."""

    mean: tuple[float, ...]
    deviation: tuple[float, ...]  # of the mean
    flashes: int  # watched ones that it rests on, in this visit
    generic: tuple[float, ...] = ()  # what was expected of a stranger


class Decoder(Protocol):
    @property
    def wait_s(self) -> float:
        """How much EEG is needed after the last flash of the next repetition."""

    def add_repetition(self, repetition: Repetition, alive: Mask) -> Belief:
        """Add a repetition to the level's evidence. Raises `NoSignalError` if no channel can be used."""

    def learn(self, is_target: Mask) -> None:
        """Adapt to the finished level, given the label of each flash heard in it."""

    def learn_unaided(self) -> None:
        """Adapt to the finished level from the decoder's own belief, with no label."""

    def next_level(self) -> None:
        """Drop the level's evidence."""

    def memory(self) -> Memory:
        """What has been learnt, for a later decoder of the same kind and database to start from."""


@runtime_checkable
class FreeAimDecoder(Decoder, Protocol):
    def add_flashes(self, latest: Repetition, alive: Mask) -> Belief:
        """Add the latest flashes and EEG to a pick's evidence, which `learn_unaided` then learns from.

        The last flashes' responses may be unfinished, and those flashes are given again with more EEG.
        """

    def learn_target(self, target: int) -> None:
        """Adapt to the selection just followed, in which the player was asked to watch the alien `target`."""

    def strength(self) -> Strength:
        """How well this player can be read, judging by every selection and level whose target was given."""

    def leave_grid(self) -> None:
        """From now on an alien's number says nothing of where it is on the screen, as in a menu."""

    def response(self) -> Response | None:
        """The estimate of this player's response, once they have watched a flash."""


class NoSignalError(Exception):
    """Every channel that the decoder needs is bad in this repetition."""
