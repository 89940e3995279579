import threading

import numpy as np

from invaders.config.settings import Settings
from invaders.eeg.cap import identify
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.p300_stage import P300Stage
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.engine.decoding.thread import DecoderThread
from invaders.game.grid import EVERYONE, ROWS_AND_COLUMNS
from invaders.p300.choice import decoder_for
from invaders.p300.decoder import Flash
from invaders.session.journal import Connected, LevelOver, RepetitionShown, RepetitionVoided
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.sources.source import SourceLostError


class Absent:
    """A source whose search lasts until the test ends it."""

    def __init__(self):
        self.searching, self.given_up = threading.Event(), threading.Event()

    def connect(self):
        self.searching.set()
        self.given_up.wait()
        raise SourceLostError("gone")

    def close(self):
        pass


def test_stopping_handles_the_last_commands_and_does_not_wait_for_a_search(monkeypatch):
    monkeypatch.setattr("invaders.engine.decoding.thread._RELEASE_S", 1000)
    source, noted = Absent(), []
    thread = DecoderThread(SourceConnection(source), [], noted.append)
    thread.start()
    source.searching.wait()
    thread.send(LevelOver(7))
    thread.stop()
    source.given_up.set()
    assert noted == [LevelOver(7)]


def test_stopping_does_not_wait_for_a_stage_that_hangs(monkeypatch):
    monkeypatch.setattr("invaders.engine.decoding.thread._FINISH_S", 0.05)
    source, hung, noted = Absent(), Absent(), []
    hung.handle = lambda _: hung.searching.set() or (hung.given_up.wait() and [])
    thread = DecoderThread(SourceConnection(source), [hung], noted.append)
    thread.send(LevelOver(7))
    thread.send(LevelOver(8))
    thread.start()
    hung.searching.wait()
    thread.stop()
    hung.given_up.set()
    assert noted == [LevelOver(7)]


def test_a_voided_repetition_leaves_no_evidence(database):
    brain = SimulatedBrain(0, 1.0, ("Cz", "Pz", "PO7", "PO8"), 128.0)
    repetitions = [tuple(Flash(at + group.number / 5, group.aliens) for group in ROWS_AND_COLUMNS) for at in (3, 8)]
    for flash in repetitions[0]:
        if 7 in flash.aliens:
            brain.see(round(flash.time_s * 128))
    eeg = Chunk(brain.render(13 * 128), np.arange(13 * 128) / 128)

    def belief_after(*commands):
        stage = P300Stage(lambda cap, memory: decoder_for(Settings(decoder="paper"), database, cap, memory))
        for message in (Connected(brain.header, identify(brain.header, eeg)), eeg, *commands):
            stage.handle(message)
        return stage.handle(RepetitionShown(2, repetitions[1], EVERYONE))[0].belief

    first = RepetitionShown(1, repetitions[0], EVERYONE)
    assert belief_after(first, RepetitionVoided(1)) == belief_after() != belief_after(first)
