"""The report's figures are right, and its page works in a real browser."""

import dataclasses
import shutil

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score
from typer.testing import CliRunner

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.analysis.report.channels import grade_channels
from invaders.analysis.report.decoding import clustered_auc, decoding_of
from invaders.analysis.report.eeg_figures import _flat, mapped_channels
from invaders.analysis.report.page import render, write_report
from invaders.analysis.report.responses import TIMES_S, average_responses, clustered_average
from invaders.cli.main import app
from invaders.eeg.stream import Header
from invaders.errors import InvadersError
from invaders.game.events import TrialEnded, TrialStarted, Triggered
from invaders.game.rules import Game
from invaders.session.journal import TrainingResult
from invaders.session.players import PlayerStore, player_named
from invaders.session.reading import read_session
from invaders.sources.simulated.brain import Overlay, SimulatedBrain
from tests.sessions import Rehearsal, write_session

HOSTILE = '<img src=x onerror="document.title=1">{{ 7*7 }} $\\frac$ &amp;'


class KnownBrain:
    """In volts, on an offset: 10 µV at 300 ms on Pz alone, a dead Oz, and one huge artefact."""

    header = Header("Known", ("Fz", "Cz", "Pz", "C3", "Oz"), 200.0, units=("volts",) * 5)

    def __init__(self):
        self._overlay, self._rng = Overlay(5), np.random.default_rng(0)
        self._overlay.add(1200, np.outer(900 * np.hanning(40), [1, 0, 0, 0, 0]))

    def see(self, sample):
        wave = 10 * np.exp(-0.5 * ((np.arange(160) / 200 - 0.3) / 0.025) ** 2)
        self._overlay.add(sample, np.outer(wave, [0, 0, 1, 0, 0]))

    def render(self, count):
        return 1e-6 * (500 + (self._overlay.take(count) + self._rng.normal(0, 3, (count, 5))) * [1, 1, 1, 1, 0])


def test_a_known_response_comes_out_at_its_time_size_and_place(tmp_path):
    session = read_session(write_session(tmp_path, levels=4, brain=KnownBrain(), outages=(3,), decoder="paper"))
    channels = grade_channels(session)
    assert channels.good.tolist() == [True, True, True, True, False]
    responses = average_responses(session, channels.good)
    channel, sample = np.unravel_index(responses.difference.argmax(), responses.difference.shape)
    assert (channels.names[channel], responses.unit) == ("Pz", "µV")
    assert TIMES_S[sample] == pytest.approx(0.3, abs=0.008)
    assert responses.difference.max() == pytest.approx(10, abs=1.5)
    assert np.abs(responses.target.mean[0]).max() < 3
    shots = sum(len(level.shots) for level in session.levels)
    assert 0 < responses.rejected == 12 * shots - responses.target.epochs - responses.other.epochs
    assert mapped_channels(channels, session.cap.labels) == [0, 1, 2, 3]
    assert mapped_channels(channels, ("Fz", "Cz", "Pz", "Oz", "C3")) == []


def test_maps_have_the_nose_up_and_left_on_the_left():
    front, left, top = _flat(["Fz", "C3", "Cz"])
    assert front[1] > 0 > left[0]
    assert np.allclose([front[0], left[1], *top], 0, atol=0.003)


def test_the_intervals_cover_the_truth_95_times_in_100_when_repetitions_differ():
    rng, clusters = np.random.default_rng(0), np.repeat(np.arange(20), 12)
    average = clustered_average(rng.normal(size=(20, 1, 2000))[clusters] + rng.normal(size=(240, 1, 2000)), clusters)
    assert np.mean(np.abs(average.mean) <= average.margin) == pytest.approx(0.95, abs=0.015)

    is_target, covered = np.arange(240) % 12 < 2, []
    for _ in range(300):
        scores = is_target * rng.normal(1.5, 1, 20)[clusters] + rng.normal(size=240)
        auc = clustered_auc(scores, is_target, clusters)
        covered.append(auc.interval[0] <= 0.8068 <= auc.interval[1])  # the normal integral up to 1.5 / sqrt(3)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.035)
    tied = scores.round()
    assert clustered_auc(tied, is_target, clusters).value == pytest.approx(roc_auc_score(is_target, tied))


@pytest.mark.long
def test_the_page_stands_alone_in_a_browser_and_names_stay_text(tmp_path, page):
    player = player_named(HOSTILE)
    PlayerStore(player, tmp_path).flush()
    rehearsal = Rehearsal(tmp_path, pseudonym=player.pseudonym)
    rehearsal.connect(SimulatedBrain(0, 2.0, ("Fz", "C3", "Cz", "Pz", "PO7", "PO8"), 128.0), name=HOSTILE)
    for event in (TrialStarted(1), Triggered(None), TrialEnded(1), Triggered(HOSTILE)):
        rehearsal.emit(event)
        rehearsal.wait(1)
    rehearsal.tell(TrainingResult("weak", 20, 0.45, 2.5))
    rehearsal.play(Game(3, 0), spoiled=(2,))
    session = read_session(rehearsal.close())

    for out in (None, session.path / "named.html"):
        with pytest.raises(InvadersError, match="no real name"):
            write_report(session, out, named=True)
    with pytest.raises(InvadersError, match=r"\.html"):
        write_report(session, session.xdf)
    result = CliRunner().invoke(app, ["report", str(session.path), "--named", "--out", str(tmp_path / "page.html")])
    assert result.stdout == f"{tmp_path / 'page.html'}\n"

    heard = []
    page.on("request", lambda request: heard.append(request.url))
    page.on("console", lambda message: heard.append(message.text))
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto((tmp_path / "page.html").as_uri())
    assert heard == [page.url]
    assert page.inner_text("h1") == page.inner_text("bdi") == HOSTILE
    assert page.locator("#triggers td").all_text_contents()[1::2] == ["(nothing picked)", HOSTILE]
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 7
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    decoding = decoding_of(session, None)
    assert page.inner_text("#auc").startswith(f"{roc_auc_score(decoding.is_target, decoding.scores):.2f}")
    assert page.inner_text("#repetitions").startswith(f"{len(decoding.beliefs) / 3:.2f}")
    for text in (
        "Simulated EEG",
        "Dropped frames: 3 of",
        "lasted 100.0 ms",
        "stamped at the refresh",
        "Spoiled repetitions: 1 (frames: 1)",
        "45%",
    ):
        assert text in page.inner_text("body")


def test_a_session_with_no_game_gets_a_page_in_its_folder_with_no_name(tmp_path):
    player = player_named("Lovelace")
    PlayerStore(player, tmp_path).flush()
    rehearsal = Rehearsal(tmp_path, pseudonym=player.pseudonym, player="Lovelace")
    rehearsal.connect(SimulatedBrain(0, labels=("Cz", "Pz")))
    folder = rehearsal.close()
    assert write_report(read_session(folder)) == folder / "report.html"
    text = (folder / "report.html").read_text(encoding="utf-8")
    assert "No shot was fired" in text
    assert "Lovelace" not in text


@pytest.mark.long
def test_a_bare_file_of_a_cap_with_two_electrodes(tmp_path):
    folder = write_session(tmp_path, levels=2, labels=("Pz", "Cz"), rate_hz=128.0, strength=3.0)
    bare = read_session(shutil.copy(folder / "recording.xdf", tmp_path / "lab.xdf"))
    live = decoding_of(read_session(folder), None)
    np.testing.assert_allclose(decoding_of(bare, replay_session(bare)).scores, live.scores, atol=0.02)
    text = render(dataclasses.replace(bare, warnings=("Mind <this>",)))
    for expected in ("no scalp maps", "come from a replay", "Mind &lt;this&gt;"):
        assert expected in text
