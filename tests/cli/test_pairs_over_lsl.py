"""Two players on real LSL streams, in real time."""

import contextlib
import time

import numpy as np
import pytest

from invaders.config.kept import Kept
from invaders.config.seats import seats
from invaders.config.settings import Settings
from invaders.config.settings_file import load_settings
from invaders.errors import InvadersError
from invaders.game.events import LevelStarted, Shot
from invaders.game.levels import load_levels
from invaders.session.reading import read_session
from invaders.ui.app import App
from invaders.ui.booth_flow import first_flow
from invaders.ui.display.window import start_video
from invaders.ui.lobby.choices import Choices
from invaders.ui.screens.which_head import WhichHead
from tests.cli.test_play import started
from tests.driver import said_by
from tests.in_process import invoke_json, refused
from tests.outlets import Device, streaming

CAP = ["Fz", "Cz", "Pz", "Oz"]


@contextlib.contextmanager
def window(settings):
    start_video()
    with contextlib.closing(App(settings, load_levels(), None)) as app:
        app.window.resize((320, 240))
        yield app


def run_until(app, condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        app.frame()
        time.sleep(0.05)


@pytest.mark.long
def test_a_pair_wins_a_level_against_two_amplifiers(tmp_path):
    with (
        started("amplifier", "--name", "Left", "--strength", 4) as left,
        started("amplifier", "--name", "Right", "--strength", 4, "--seed", 1, "--delay-ms", 200) as right,
    ):
        assert all("Streaming" in one.stderr.readline() for one in (left, right))
        options = "--stream", "Left", "--partner", "Right", "--autoplay", "--levels", 2, "--out", tmp_path / "out"
        with started("play", *options) as game:
            _, err = game.communicate(timeout=150)
    assert game.returncode == 0, err
    both = sorted(map(read_session, (tmp_path / "out").iterdir()), key=lambda session: session.player)
    assert [session.recording.header.name for session in both] == ["Left", "Right"]
    assert both[0].events == both[1].events
    # Nobody has told the game of the partner's delay. By the second level their decoder has found it.
    level, shot = (
        [event for event, _ in both[0].events if isinstance(event, kind)][-1] for kind in (LevelStarted, Shot)
    )
    assert (level.team, shot.alien, shot.players) == ("together", level.target, (1, 2))
    assert min(shot.shares) > 0.1
    assert invoke_json("replay", both[1].path)["same_as_live"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--stream", "A", "--partner", "A"], "the same headset"),
        (["--board", "synthetic", "--partner-board", "SYNTHETIC_BOARD"], "the same headset"),
        (["--team", "versus", "--player", "Zoé", "--partner-player", " ZOÉ"], "the same name"),
        (["--partner-board", "cyton"], "Player 2: --partner-board cyton needs --partner-port"),
        (["--partner", "B", "--partner-board", "cyton"], "Leave out one of the two"),
        (["--partner", "B", "--partner-port", "COM3"], "needs --partner-board"),
        (["--no-partner-record"], "needs a second player"),
        (["--team", "together", "--mode", "pick"], "`pick` is for one"),
    ],
)
def test_what_cannot_be_a_pair_is_refused(flags, said):
    assert said in refused("play", *flags)


def test_a_partner_has_their_own_settings_and_no_wish_not_to_be_recorded_is_lost(tmp_path):
    (file := tmp_path / "pair.toml").write_text(
        'stream = "A"\ndelay_ms = 40\nplayer = "Ada"\n'
        'partner = "B"\npartner-channels = ["Cz", "Pz"]\npartner_record = false'
    )
    first, second = seats(load_settings(file))
    assert first == Settings(stream="A", delay_ms=40, player="Ada", team="together")
    assert second == Settings(stream="B", channels="Cz,Pz", record=False, team="together")
    assert seats(load_settings(file, partner_board="synthetic"))[1].channels is None
    assert [one.record for one in seats(load_settings(team="versus", record=False))] == [False, False]
    file.write_text('team = "versus"\npartner_record = ""')
    with pytest.raises(InvadersError, match=r"partner_record .* Give true or false"):
        load_settings(file)


def test_one_stream_under_two_names_is_refused_before_anybody_is_recorded_twice(database, tmp_path):
    settings = Settings(stream="Only", partner="Only#EEG", team="versus", autoplay=True, out=str(tmp_path / "out"))
    with streaming(Device("Only", CAP)), window(settings) as app:
        first_flow(app, database, Choices(app, Kept.ignored(app.settings))).start()
        with pytest.raises(InvadersError, match="the same headset"):
            run_until(app, lambda: False)
    assert len(list(tmp_path.glob("out/*"))) < 2


@pytest.mark.long
def test_the_operator_sees_whose_traces_are_whose_and_can_swap_the_headsets(home):
    dead = Device("Dead", [*CAP, "P3"], 128.0, shape=lambda samples, _: np.zeros_like(samples))
    settings = Settings(stream="Live", partner="Dead", partner_delay_ms=80, player="Ada", record=False, team="versus")
    chosen = []
    with streaming(Device("Live", CAP), dead), window(settings) as app:
        app.show(screen := WhichHead(app, settings, chosen.append, app.quit))
        run_until(app, lambda: screen.heads[0].preview and (screen.heads[1].preview or screen.heads[1].trouble))
        assert {"Ada", "Player 2", "Live", "Dead"} <= said_by(app.frame)
        assert screen.heads[0].preview.traces.std(axis=1).all()
        for key in ("swap", "continue"):
            next(item for item in screen.items if item.key == key).act()
    assert [one.name for one in screen.heads] == ["Dead", "Live"]
    assert [(one.stream, one.delay_ms, one.player) for one in seats(chosen[0])] == [
        ("Dead", 80, "Ada"),
        ("Live", None, None),
    ]
    assert not list(home.glob("sessions/*"))
