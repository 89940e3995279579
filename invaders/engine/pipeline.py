"""Samples and flashes in, verdicts out. It has no thread and no clock: live play, replay and `evaluate` step it."""

import numpy as np

from invaders.arrays import Mask
from invaders.config.settings import Adaptation
from invaders.eeg.cap import Cap
from invaders.eeg.signal import GapError, Signal
from invaders.engine.messages import Aim, Unusable, Verdict
from invaders.game.grid import ALIENS
from invaders.p300.decoder import LEAD_S, Decoder, Flash, NoSignalError, Repetition


class Pipeline:
    def __init__(self, cap: Cap, decoder: Decoder, adapt: Adaptation = "supervised") -> None:
        self.signal = Signal(cap)  # append samples to it; replace it when the stream reconnects
        self.decoder = decoder
        self._adapt = adapt
        self._heard: list[Flash] = []

    def needs_until_s(self, aim: Aim) -> float:
        return aim.flashes[-1].time_s + self.decoder.wait_s

    def answer(self, aim: Aim) -> Verdict | Unusable | None:
        """Score a repetition. None means that its EEG has not all arrived: ask again after more has."""
        try:
            eeg = self.signal.segment(aim.flashes[0].time_s - LEAD_S, self.needs_until_s(aim))
            if eeg is None:
                return None
            repetition = Repetition(aim.flashes, eeg)
            belief = self.decoder.hear(repetition, np.isin(np.arange(ALIENS), list(aim.alive)))
        except GapError:
            return Unusable(aim.ticket, "gap")
        except NoSignalError:
            return Unusable(aim.ticket, "no_signal")
        self._heard += aim.flashes
        return Verdict(aim.ticket, belief, repetition)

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
