"""A mode and a decoder that the game does not ship. Each needs only its classes here and one line of registration."""

import numpy as np
from scipy.special import softmax

from invaders.config.decoders import DecoderKind
from invaders.config.modes import Mode
from invaders.engine.games.free_aim import FreeAimMatch
from invaders.game.events import Shot
from invaders.game.grid import ALIENS
from invaders.p300.decoder import Belief
from invaders.ui.views.pick import PickView

CORNERS = frozenset({0, 5, 30, 35})
CORNERS_MODE = Mode("tests.toys:CornersMatch", "tests.toys:CornersView", "leaderboard-corners", free_aim=True)
PEAK_DECODER = DecoderKind("tests.toys:PeakDecoder", free_aim=False)


class CornersMatch(FreeAimMatch):
    """Only the four corners flash, and each is worth a point."""

    mode = "corners"

    @property
    def score(self):
        return len(self.shots)

    def script(self):
        for corner in sorted(CORNERS)[: self.settings.levels]:
            self.team.players[0].gaze = corner
            self.begin_pick()
            yield from self.selection.flash(CORNERS)
            shot = Shot(self.level, self.selection.repetition, self.selection.picked, None, 1, self.score + 1)
            yield from self.shoot([shot])


class CornersView(PickView):
    def draw_outcome(self, canvas):
        canvas.text(f"{self.score} of 4 corners", (640, 4), 32)


class PeakDecoder:
    """It adds up the mean of the EEG around 0.3 s after each flash, and learns nothing."""

    wait_s = 0.6

    def __init__(self, database, labels, memory, delay_s):
        self.next_level()

    def add_repetition(self, repetition, alive):
        epochs = repetition.eeg.epochs(repetition.onsets_s, 0.5).mean(axis=1)
        scores = np.square(epochs[:, 20:] - epochs[:, 20:].mean(axis=0)).mean(axis=1)
        self._evidence += scores @ repetition.lit(ALIENS) / scores.std()
        return Belief(tuple(softmax(np.where(alive, self._evidence, -np.inf)).tolist()), tuple(scores.tolist()), 0.0)

    def next_level(self):
        self._evidence = np.zeros(ALIENS)

    def learn(self, is_target):
        pass

    def learn_unaided(self):
        pass

    def memory(self):
        return {}
