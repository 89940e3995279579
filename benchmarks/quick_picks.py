"""Free aim on a recording at a quarter of the cost: the belief is renewed after every fourth flash only.

A pick ends up to three flashes later than in the game, so compare these picks only with each other.
"""

import numpy as np

from invaders.analysis.evaluation.free_aim_game import Pick
from invaders.analysis.evaluation.playback import Playback
from invaders.eeg.signal import GapError, Signal
from invaders.game.free_aim import sure_of
from invaders.game.grid import ALIENS
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.p300.decoder import LEAD_S, Flash, NoSignalError, Repetition

EVERY = 4
LAG_S, CONTEXT_S, YOUNGEST_S, OLDEST_S = 1.0, 3.5, 0.15, 1.5


class QuickPicks:
    def __init__(self, labelled, decoder):
        self.decoder = decoder
        self._signal = Signal(labelled.cap)
        self._playback = Playback(labelled.recording, self._signal)

    def chances(self, repetitions):
        """The seconds since the first flash and each alien's chance, again and again until the flashes end."""
        recorded = [flash for repetition in repetitions for flash in repetition]
        flashes, began_s = [Flash(one.onset_s, one.aliens) for one in recorded], recorded[0].onset_s
        before_s = began_s
        for index in range(EVERY - 1, len(recorded), EVERY):
            self._playback.play(recorded[index + 1 - EVERY : index + 1])
            until_s = recorded[index].onset_s + LAG_S
            # A flash is given again until it has been given with the whole of its response.
            latest = tuple(one for one in flashes if before_s - OLDEST_S <= one.time_s <= until_s - YOUNGEST_S)
            try:
                eeg = self._signal.segment(max(min(until_s - CONTEXT_S, before_s - 2), began_s - LEAD_S), until_s)
                belief = self.decoder.add_flashes(Repetition(latest, eeg), np.ones(ALIENS, bool))
            except (GapError, NoSignalError):
                continue
            before_s = until_s
            yield until_s - began_s, belief.posterior

    def pick(self, selection):
        shot, chance, seconds = None, None, 0.0
        for seconds, chances in self.chances(selection.repetitions[:SHOTS_PER_LEVEL]):  # noqa: B007
            if (shot := sure_of(chances)) is not None:
                chance = chances[shot]
                break
        self.decoder.learn_unaided()
        self.decoder.next_level()
        return Pick(selection.number, selection.target, shot, seconds, chance)


def play_picks(labelled, decoder, selections):
    player = QuickPicks(labelled, decoder)
    return [player.pick(selection) for selection in selections]
