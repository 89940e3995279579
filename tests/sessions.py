"""Sessions of any length, played faster than real time through the real decoder stage and the real writer."""

import dataclasses
import random
from functools import partial

import numpy as np

from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import Settings
from invaders.eeg.cap import identify
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.messages import Posterior, as_logged
from invaders.engine.decoding.p300_stage import P300Stage
from invaders.engine.games.stopping import FreeAimRule, RepetitionRule
from invaders.game.events import Flashed, GameOver, LevelStarted, PracticeFlashed, PracticeOver, Shot, Spoiled
from invaders.game.flashes import FlashOrder
from invaders.game.frames import FrameTiming
from invaders.game.rules import Game
from invaders.p300.choice import decoder_for
from invaders.p300.database import load_database
from invaders.p300.decoder import Flash
from invaders.session.journal import (
    Connected,
    Decision,
    End,
    FlashShown,
    Frames,
    LevelOver,
    Lost,
    PickOver,
    RepetitionShown,
)
from invaders.session.layout import new_pseudonym
from invaders.session.levels import Marker
from invaders.session.writer import SessionWriter
from invaders.sources.simulated.brain import SimulatedBrain

INTERVAL_S = 11 / 60
EVERYONE = frozenset(range(36))


def write_session(out, *, levels=3, games=1, seed=0, outages=(), spoiled=(), simulated=True, brain=None, **options):
    """Plays whole games and returns the session's folder, which is in `out`.

    `outages` and `spoiled` count repetitions through the session from 1: during those the stream is lost, or frames
    are dropped. `simulated=False` hides that the brain is simulated, for code that leaves such sessions out.
    `options` are the strength, labels and rate_hz of a SimulatedBrain, and whatever `Rehearsal` takes.
    """
    shape = {name: options.pop(name) for name in ("strength", "labels", "rate_hz") if name in options}
    rehearsal = Rehearsal(out, seed=seed, levels=levels, **options)
    rehearsal.connect(brain or SimulatedBrain(seed, **{"strength": 2.0, **shape}), simulated=simulated)
    for number in range(games):
        rehearsal.play(Game(levels, seed + number), outages=outages, spoiled=spoiled)
    return rehearsal.close()


class Rehearsal:
    """The window's side of a session, with a clock that never waits. `settings` are those of `invaders play`."""

    def __init__(self, out, *, database=None, memory=None, pseudonym=None, jitter_s=0.002, block=None, **settings):
        self.settings = Settings(out=str(out), **settings)
        database = database or load_database(GENERIC_DATABASE)
        self.writer = SessionWriter(self.settings, database, pseudonym or new_pseudonym(), lambda: memory, block)
        self.memory = memory
        new_decoder = partial(decoder_for, self.settings, database)
        self._p300_stage = P300Stage(
            new_decoder, self.settings.adapt, memory=memory, remember=partial(setattr, self, "memory")
        )
        self.now_s = 1000.0
        self.repetitions = 0
        self.sent = []  # every chunk
        self.true_times_s = []  # when the samples of each were really taken
        self._items = []
        self._jitter_s = jitter_s
        self._rng = np.random.default_rng(self.settings.seed or 0)

    def connect(self, brain, *, offset_s=250.0, **header):
        """`offset_s` is how far the amplifier's clock is behind the game's; it then drifts."""
        self._brain, self._offset_s, self._start_s, self._count = brain, offset_s, self.now_s, 0
        self._header = dataclasses.replace(brain.header, **{"channel_format": "float32", **header})
        self._reconnect()

    def _reconnect(self):
        self.now_s += 3.0
        probe = self._sample()
        self.tell(Connected(self._header, identify(self._header, probe)))
        self.tell(probe)

    def _sample(self, *, lost=False):
        rate_hz = self._brain.header.rate_hz
        times_s = self._start_s + np.arange(self._count, int((self.now_s - self._start_s) * rate_hz)) / rate_hz
        self._count += len(times_s)
        stamps_s = times_s - self._offset_s - 2e-5 * (times_s - self._start_s)
        stamps_s += self._rng.normal(0, self._jitter_s, len(times_s))
        samples = self._brain.render(len(times_s)).astype(np.float32).astype(np.float64)
        chunk = Chunk(samples, stamps_s, self._offset_s + 2e-5 * ((self.now_s - self._start_s) // 5 * 5))
        if not lost:
            self.sent.append(chunk)
            self.true_times_s.append(times_s)
        return chunk

    def tell(self, message):
        answers = self._p300_stage.handle(message)
        self._items += [entry for one in (message, *answers) if (entry := as_logged(one)) is not None]
        return answers

    def emit(self, event):
        self._items.append(Marker(event, self.now_s))

    def wait(self, seconds):
        self.now_s += seconds
        return self.tell(self._sample())

    def lose_stream(self, seconds):
        self.tell(Lost("gone"))
        self.now_s += seconds
        self._sample(lost=True)
        self._reconnect()

    def play(self, game, *, outages=(), spoiled=()):
        while True:
            self.emit(game.level.started())
            self.wait(2.0)
            while not game.level.over:
                coming = self.repetitions + 1
                self.repeat(game, "stream_lost" if coming in outages else "frames" * (coming in spoiled))
            self.tell(LevelOver(game.level.target))
            self.flush()
            if game.over:
                return self.emit(GameOver(game.score))
            game.next_level()

    def repeat(self, game, trouble=""):
        self.repetitions += 1
        level, flashes = game.level, []
        for group in game.order.next_repetition()[: 5 if trouble == "stream_lost" else None]:
            flashes.append(self._flash(level.flashed(group), level.target))
            self.wait(INTERVAL_S)
        if trouble == "stream_lost":
            self.lose_stream(1.2)
        else:
            self._items.append(
                Frames(
                    FrameTiming(
                        60.0,
                        True,
                        132,
                        3 if trouble else 0,
                        0.05 if trouble else 0.0171,
                        "refresh",
                        2,
                        lit_s=(0.1,) * 12,
                    )
                )
            )
        answers = [] if trouble else self.tell(RepetitionShown(self.repetitions, tuple(flashes), level.alive))
        while not trouble and not answers:
            answers = self.wait(0.1)
        if answers and isinstance(answers[0], Decision):
            for shot in next(RepetitionRule().play(level, [{1: answers[0].belief}])):
                self.emit(shot)
        else:
            self.emit(Spoiled(level.number, level.repetition, trouble or answers[0].reason))
        if not level.over:
            self.wait(0.6)

    def practise(self, target=15, repetitions=2):
        order = FlashOrder(random.Random(0))
        for number in range(1, repetitions + 1):
            self.repetitions += 1
            flashes = []
            for group in order.next_repetition():
                event = PracticeFlashed(number, group.number, group.aliens, target in group.aliens)
                flashes.append(self._flash(event, target))
                self.wait(INTERVAL_S)
            answers = self.tell(RepetitionShown(self.repetitions, tuple(flashes), EVERYONE))
            while not answers:
                answers = self.wait(0.1)
        self.tell(LevelOver(target))
        self.emit(PracticeOver(target, tuple(range(1, repetitions + 1))))

    def pick(self, watched, patience=6):
        """A game of `pick`. Each of `watched` is an alien or None, and is given up after `patience` repetitions."""
        order = FlashOrder(random.Random(1))
        for level, alien in enumerate(watched, 1):
            self.emit(LevelStarted(level, None, "pick"))
            self.wait(1.5)
            self.repetitions += 1
            picked, rule = None, FreeAimRule()
            for number, group in ((n, group) for n in range(1, patience + 1) for group in order.next_repetition()):
                flash = self._flash(Flashed(level, number, group.number, group.aliens, None), alien)
                answers = [*self.tell(FlashShown(self.repetitions, flash, EVERYONE)), *self.wait(INTERVAL_S)]
                if rule.judge({1: answer.belief.posterior} for answer in answers if isinstance(answer, Posterior)):
                    picked = rule.picks[1]
                    self.emit(Shot(level, number, picked, None, 100, 100 * level))
                    break
            self.tell(PickOver(picked))
        self.emit(GameOver(100 * len(watched)))

    def _flash(self, event, watched):
        self.emit(event)
        if watched in event.aliens:
            self._brain.see(round((self.now_s - self._start_s) * self._brain.header.rate_hz))
        return Flash(self.now_s, event.aliens)

    def flush(self):
        items, self._items = self._items, []
        self.writer.add(items)
        self.writer.flush()

    def close(self):
        self.wait(1.5)
        self._items.append(End())
        self.flush()
        return self.writer.folder
