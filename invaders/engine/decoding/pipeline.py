"""Samples and flashes in, beliefs out. It has no thread and no clock: live play, replay and `evaluate` step it."""

import copy
import dataclasses
from collections import deque
from collections.abc import Iterator
from typing import cast

import numpy as np

from invaders.arrays import Mask
from invaders.config.settings import Adaptation
from invaders.eeg.signal import GapError, Signal
from invaders.eeg.stream import Cap
from invaders.engine.decoding.messages import Posterior
from invaders.errors import InvadersError
from invaders.game.grid import ALIENS
from invaders.p300.decoder import LEAD_S, Belief, Decoder, Flash, FreeAimDecoder, NoSignalError, Repetition
from invaders.session.journal import Decision, FlashShown, RepetitionShown, Unusable

# In free aim, the belief is renewed this long after each flash, from all the flashes and EEG up to then.
LAG_S = 1.0
# A flash is scored from when its response may begin until that is over at the longest delay.
_YOUNGEST_S, _OLDEST_S = 0.15, 1.5
_CONTEXT_S = 3.5


class Pipeline:
    def __init__(self, cap: Cap, decoder: Decoder, adapt: Adaptation = "supervised", *, items: int = ALIENS) -> None:
        self.signal = Signal(cap)  # append samples to it; replace it when the stream reconnects
        self.decoder = decoder
        self._adapt = adapt
        self._items = items
        self.scored: list[tuple[RepetitionShown, Repetition]] = []  # the level's repetitions, with their EEG
        self.awaited: deque[FlashShown] = deque()  # the flashes of free aim whose EEG is not in yet
        self._recent: deque[Flash] = deque()
        self._began_s = 0.0

    def for_a_menu(self) -> "Pipeline":
        """A pipeline on the same signal whose decoder is a copy, with no evidence and no grid, that learns nothing."""
        menu = Pipeline(self.signal.cap, copy.deepcopy(self.decoder), "off", items=self._items)
        menu.signal = self.signal
        menu.end_level(None)
        if isinstance(menu.decoder, FreeAimDecoder):
            menu.decoder.leave_grid()
        return menu

    def needs_until_s(self, shown: RepetitionShown) -> float:
        return shown.flashes[-1].time_s + self.decoder.wait_s

    def answer(self, shown: RepetitionShown) -> Decision | Unusable | None:
        """Score a repetition. None means that its EEG has not all arrived: ask again after more has."""
        try:
            eeg = self.signal.segment(shown.flashes[0].time_s - LEAD_S, self.needs_until_s(shown))
            if eeg is None:
                return None
            repetition = Repetition(shown.flashes, eeg)
            belief = self.decoder.add_repetition(repetition, self._mask(shown.alive))
        except GapError:
            return Unusable(shown.ticket, "gap")
        except NoSignalError:
            return Unusable(shown.ticket, "no_signal")
        self.scored.append((shown, repetition))
        return Decision(shown.ticket, belief)

    def void(self, ticket: int) -> None:
        """Take a repetition out of the level's evidence, by scoring the others again."""
        kept = [(shown, repetition) for shown, repetition in self.scored if shown.ticket != ticket]
        if len(kept) < len(self.scored):
            self.decoder.next_level()
            self.scored = kept
            for shown, repetition in kept:
                self.decoder.add_repetition(repetition, self._mask(shown.alive))

    def add_flash(self, shown: FlashShown) -> None:
        """Note a flash of free aim."""
        if not self._recent:
            if not isinstance(self.decoder, FreeAimDecoder):
                raise InvadersError("This decoder has no free aim. Use --decoder default.")
            self._began_s = shown.flash.time_s
        self.awaited.append(shown)
        self._recent.append(shown.flash)

    def posteriors(self) -> Iterator[Posterior | Unusable]:
        """An answer for each awaited flash whose EEG has arrived."""
        while self.awaited and (answer := self._posterior(self.awaited[0])):
            self.awaited.popleft()
            yield answer

    def _posterior(self, shown: FlashShown) -> Posterior | Unusable | None:
        until_s = shown.flash.time_s + LAG_S
        while self._recent[0].time_s < until_s - _OLDEST_S:
            self._recent.popleft()
        try:
            if (eeg := self.signal.segment(max(until_s - _CONTEXT_S, self._began_s - LEAD_S), until_s)) is None:
                return None
            flashes = tuple(flash for flash in self._recent if flash.time_s <= until_s - _YOUNGEST_S)
            alive = next(later.alive for later in reversed(self.awaited) if later.flash.time_s <= until_s)
            decoder = cast(FreeAimDecoder, self.decoder)
            belief = decoder.add_flashes(Repetition(flashes, eeg), self._mask(alive))
            return Posterior(shown.ticket, _among(shown.choices, belief), until_s)
        except GapError:
            return Unusable(shown.ticket, "gap")
        except NoSignalError:
            return Unusable(shown.ticket, "no_signal")

    def end_pick(self) -> None:
        """Learn from what the decoder believes was watched, and drop the evidence."""
        if self._adapt != "off":
            self.decoder.learn_unaided()
        self.end_labelled(None)

    def end_level(self, target: int | None) -> None:
        """Learn from the level as the adaptation setting says; with no target, just drop its evidence."""
        if target is not None and self._recent and self._adapt == "supervised":
            # It was flashed as free aim is, as in the warm-up.
            cast(FreeAimDecoder, self.decoder).learn_target(target)
        labels = [target in flash.aliens for shown, _ in self.scored for flash in shown.flashes]
        self.end_labelled(None if target is None else np.array(labels))

    def end_labelled(self, is_target: Mask | None) -> None:
        """As `end_level`, from the label of each flash that was scored."""
        if is_target is not None and self.scored:
            if self._adapt == "supervised":
                self.decoder.learn(is_target)
            elif self._adapt == "unsupervised":
                self.decoder.learn_unaided()
        self.decoder.next_level()
        self.scored = []
        self.awaited.clear()
        self._recent.clear()

    def _mask(self, aliens: frozenset[int]) -> Mask:
        mask = np.zeros(self._items, bool)
        mask[list(aliens)] = True
        return mask


def _among(choices: int | None, belief: Belief) -> Belief:
    """With fewer choices than the grid has places, each is likelier beforehand. This is Bayes' rule for that."""
    if not choices or belief.watching is None:
        return belief
    weight = belief.watching * len(belief.probabilities) / choices
    return dataclasses.replace(belief, watching=weight / (weight + 1 - belief.watching))
