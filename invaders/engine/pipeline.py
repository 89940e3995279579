"""Samples and flashes in, verdicts out. It has no thread and no clock: live play, replay and `evaluate` step it."""

from collections import deque
from collections.abc import Iterator
from typing import cast

import numpy as np

from invaders.arrays import Mask
from invaders.config.settings import Adaptation
from invaders.eeg.cap import Cap
from invaders.eeg.signal import GapError, Signal
from invaders.engine.messages import Aim, Leaning, Seek, Unusable, Verdict
from invaders.errors import InvadersError
from invaders.game.grid import ALIENS
from invaders.p300.decoder import LEAD_S, Decoder, Flash, FreeAimDecoder, NoSignalError, Repetition

# In free aim, the belief is renewed this long after each flash, from all the flashes and EEG up to then.
LAG_S = 1.0
# A flash is heard from when its response may begin until that is over at the longest delay.
_YOUNGEST_S, _OLDEST_S = 0.15, 1.5
_CONTEXT_S = 3.5

NO_FREE_AIM = "The paper decoder cannot tell whether anybody is watching, so it has no free aim. Use --decoder default."


class Pipeline:
    def __init__(self, cap: Cap, decoder: Decoder, adapt: Adaptation = "supervised") -> None:
        self.signal = Signal(cap)  # append samples to it; replace it when the stream reconnects
        self.decoder = decoder
        self._adapt = adapt
        self._heard: list[Flash] = []
        self.awaited: deque[Seek] = deque()  # the flashes of free aim whose EEG is not in yet
        self._recent: deque[Flash] = deque()
        self._began_s = 0.0

    def needs_until_s(self, aim: Aim) -> float:
        return aim.flashes[-1].time_s + self.decoder.wait_s

    def answer(self, aim: Aim) -> Verdict | Unusable | None:
        """Score a repetition. None means that its EEG has not all arrived: ask again after more has."""
        try:
            eeg = self.signal.segment(aim.flashes[0].time_s - LEAD_S, self.needs_until_s(aim))
            if eeg is None:
                return None
            repetition = Repetition(aim.flashes, eeg)
            belief = self.decoder.hear(repetition, _mask(aim.alive))
        except GapError:
            return Unusable(aim.ticket, "gap")
        except NoSignalError:
            return Unusable(aim.ticket, "no_signal")
        self._heard += aim.flashes
        return Verdict(aim.ticket, belief, repetition)

    def see(self, seek: Seek) -> None:
        """Note a flash of free aim."""
        if not self._recent:
            if not isinstance(self.decoder, FreeAimDecoder):
                raise InvadersError(NO_FREE_AIM)
            self._began_s = seek.flash.time_s
        self.awaited.append(seek)
        self._recent.append(seek.flash)

    def leanings(self) -> Iterator[Leaning | Unusable]:
        """An answer for each awaited flash whose EEG has arrived."""
        while self.awaited and (answer := self._lean(self.awaited[0])):
            self.awaited.popleft()
            yield answer

    def _lean(self, seek: Seek) -> Leaning | Unusable | None:
        until_s = seek.flash.time_s + LAG_S
        while self._recent[0].time_s < until_s - _OLDEST_S:
            self._recent.popleft()
        try:
            if (eeg := self.signal.segment(max(until_s - _CONTEXT_S, self._began_s - LEAD_S), until_s)) is None:
                return None
            flashes = tuple(flash for flash in self._recent if flash.time_s <= until_s - _YOUNGEST_S)
            alive = next(one.alive for one in reversed(self.awaited) if one.flash.time_s <= until_s)
            decoder = cast(FreeAimDecoder, self.decoder)
            return Leaning(seek.ticket, decoder.follow(Repetition(flashes, eeg), _mask(alive)), until_s)
        except GapError:
            return Unusable(seek.ticket, "gap")
        except NoSignalError:
            return Unusable(seek.ticket, "no_signal")

    def end_pick(self) -> None:
        """Learn from what the decoder believes was watched, and drop the evidence."""
        if self._adapt != "off":
            self.decoder.learn_unaided()
        self.end_labelled(None)

    def end_level(self, target: int | None) -> None:
        """Learn from the level as the adaptation setting says; with no target, just drop its evidence."""
        self.end_labelled(None if target is None else np.array([target in one.aliens for one in self._heard]))

    def end_labelled(self, is_target: Mask | None) -> None:
        """As `end_level`, from the label of each flash that got a verdict."""
        if is_target is not None and self._heard:
            if self._adapt == "supervised":
                self.decoder.learn(is_target)
            elif self._adapt == "unsupervised":
                self.decoder.learn_unaided()
        self.decoder.next_level()
        self._heard = []
        self.awaited.clear()
        self._recent.clear()


def _mask(aliens: frozenset[int]) -> Mask:
    mask = np.zeros(ALIENS, bool)
    mask[list(aliens)] = True
    return mask
