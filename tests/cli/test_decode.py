"""`invaders decode`, and the probabilities that it and the game publish, over real LSL."""

import contextlib
import json
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from invaders.api import StreamDecoder
from invaders.eeg.cap import identify
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.engine.standalone.lsl_service import LslService
from invaders.engine.standalone.selector import Selector
from invaders.game.events import Shot
from invaders.p300.choice import make_decoder
from invaders.session.journal import Connected
from invaders.sources.live.liblsl import pylsl
from invaders.sources.live.lsl import LslSource
from invaders.sources.live.named_markers import NamedMarkers
from invaders.sources.live.survey import survey_streams
from invaders.sources.simulated.amplifier import Amplifier
from invaders.sources.simulated.brain import SimulatedBrain
from tests.commands import INVADERS
from tests.in_process import invoke
from tests.outlets import Device, streaming
from tests.studies import hurried
from tests.waiting import eventually

SPELLER = Path(__file__).parents[2] / "examples" / "speller.py"
LABELS = ["Fz", "Cz", "Pz", "PO7", "Oz", "PO8"]


def opened(key, value):
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop(key, value, timeout=60)[0])
    inlet.open_stream(60)
    return inlet


@pytest.mark.long
def test_the_speller_example_spells_through_decode(tmp_path):
    amplifier = Amplifier(SimulatedBrain(0, 6.0, LABELS, 128.0), "Head")
    (streamer := threading.Thread(target=amplifier.run)).start()
    flags = ["--stream", "Head", "--markers", "BrainInvaders", "--items", "4", "--memory", str(tmp_path / "ada.npz")]
    with subprocess.Popen([*INVADERS, "decode", *flags], stderr=subprocess.PIPE, text=True) as decode:
        try:
            spelt = subprocess.run([sys.executable, SPELLER, "DB"], capture_output=True, text=True, timeout=200)
        finally:
            decode.terminate()
            amplifier.stopping.set()
            streamer.join()
        said = decode.stderr.read()
    assert spelt.stdout.split()[-1:] == ["DB"], (spelt.stderr, said)
    assert "Selection 2: item 1." in said
    assert "Warning: A marker" not in said
    StreamDecoder(LABELS, 128, memory=tmp_path / "ada.npz")
    assert len(SPELLER.read_text().splitlines()) < 60


def test_it_outlasts_bad_markers_and_both_streams_closing(database):
    told, cap = [], Device("Cap", LABELS, source_id="cap")

    def new_selector(cap):
        return Selector(cap, lambda cap, memory: make_decoder("default", database, cap.labels, memory=memory), 5)

    def until(condition):
        return eventually(lambda: service.step() or condition())

    def flash(markers, text='{"event": "flash", "aliens": [4]}', late_s=0.0):
        markers.push_sample([text], pylsl.local_clock() + late_s)

    def decoded_from_new_markers():
        markers = pylsl.StreamOutlet(pylsl.StreamInfo("Mine", "Markers", 1, 0, "string", ""))
        until(markers.have_consumers)
        flash(markers)
        return markers, until(lambda: probabilities.pull_sample(0.0)[0])

    with contextlib.closing(connection := SourceConnection(LslSource("Cap"))):
        with streaming(cap):
            service = LslService(
                connection, NamedMarkers("Mine", told.append), new_selector, 5, told.append, steer=True
            )
            probabilities, decisions = opened("type", "Probabilities"), opened("name", "BrainInvadersDecisions")
            until(lambda: any(line.startswith("Decoding") for line in told))
            markers, chances = decoded_from_new_markers()
            assert (len(chances), 0 < sum(chances) < 1) == (5, True)
            suggested = json.loads(decisions.pull_sample(60)[0][0])
            assert (suggested["event"], len(suggested["aliens"])) == ("next_flash", 1)
            for bad in ("S 12", "[" * 9999, '{"event": "flash"}', '{"event": "flash", "aliens": [5]}'):
                flash(markers, bad)
            flash(markers, late_s=1e9)
            flash(markers, '{"event": "trial"}')
            until(lambda: "Bad markers: 5" in service.summary()[0])
            del markers
        until(lambda: any(line.startswith("Waiting for the EEG") for line in told))
        with streaming(cap):
            until(lambda: sum(line.startswith("Decoding") for line in told) == 2)
            decoded_from_new_markers()
    assert service.summary()[0] == "Flashes: 2. Selections: 0. Bad markers: 5."
    assert 'Warning: A marker was skipped, because it is not a JSON object with an "event": "S 12" (1 so far).' in told


def test_flashes_that_waited_while_a_selection_was_made_do_not_make_the_next(database, monkeypatch):
    """As on a busy computer: they come late, and the person has been watching one item throughout."""
    brain, start_s, told = SimulatedBrain(0, 6.0, LABELS, 128.0), 1000.0, []
    monkeypatch.setattr("invaders.engine.standalone.lsl_service.now_s", lambda: start_s + 25)
    flashes = []
    for beat, item in enumerate(np.random.default_rng(0).integers(0, 6, 80).tolist()):
        flashes.append((json.dumps({"event": "flash", "aliens": [item]}), start_s + 2 + beat / 4))
        if item == 2:
            brain.see(256 + 32 * beat)
    eeg = Chunk(brain.render(24 * 128), start_s + np.arange(24 * 128) / 128)
    news = [[Connected(brain.header, identify(brain.header, eeg)), eeg]]
    service = LslService(
        SimpleNamespace(poll=lambda _: news.pop() if news else []),
        SimpleNamespace(uid="one", pull=lambda: [flashes.pop(0)] if flashes else []),
        lambda cap: Selector(cap, lambda cap, _: make_decoder("default", database, cap.labels), 6),
        6,
        told.append,
    )
    while flashes:
        service.step()
    assert [line for line in told if line.startswith("Selection")] == ["Selection 1: item 2."]
    assert any("behind the flashes" in line for line in told)


def test_the_game_publishes_each_belief_on_a_stream_that_is_no_headset(tmp_path):
    heard = []

    def steer(game):
        inlet = opened("name", "BrainInvadersProbabilities")
        assert (inlet.info().type(), survey_streams()) == ("Probabilities", [])
        while game.app.screens:
            game.app.frame()
        heard.extend(inlet.pull_sample(60)[0] for _ in game.events(Shot))

    with hurried(steer, drawn=False) as game:
        invoke("play", "--autoplay", "--levels", 2, "--strength", 3, "--seed", 1, "--no-record")
    assert [one.index(max(one)) for one in heard] == [shot.alien for shot in game.events(Shot)] != []
    assert [(len(one), sum(one)) for one in heard] == [(36, pytest.approx(1))] * len(heard)
