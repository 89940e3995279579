import contextlib
import csv
import json
import os
import shutil
from types import SimpleNamespace
from unittest import mock

import msgspec
import numpy as np
import pygame
import pytest

from invaders.analysis.report import page
from invaders.analysis.report.free_aim import free_aim_of
from invaders.eeg.stream import Chunk
from invaders.engine.players.player import Player
from invaders.game.events import Flashed, GameOver, LevelStarted, MenuFlashed, PlayerLeft, Shot, Spoiled, WaveStarted
from invaders.session.journal import Decision, RepetitionVoided
from invaders.session.leaderboard import read_entries
from invaders.session.reading import read_session
from invaders.sources.simulated.headset import SimulatedHeadset
from invaders.sources.source import SourceLostError
from invaders.ui.art import battlefield
from invaders.ui.display.canvas import PLAYER_COLOURS, Canvas
from invaders.ui.operator.feed import state_of
from invaders.ui.operator.state import OperatorState
from invaders.ui.operator.view import draw_state
from invaders.ui.screens.booth import TakeHome
from invaders.ui.screens.initials import Initials
from invaders.ui.screens.partner_lost import PartnerLost
from invaders.ui.screens.replay import Replay
from invaders.ui.screens.results import Results
from invaders.ui.views.invasion import InvasionView
from invaders.ui.words import Words
from tests.driver import playing, said_by
from tests.in_process import invoke, invoke_json
from tests.waiting import eventually

EEG_FIGURES = ("quality_figure", "responses_figure", "difference_figure")
# A flash is one frame, and the gap after it another.
SLOW_HZ = 10.64


@contextlib.contextmanager
def pair(database, team, **settings):
    """A game for two strong simulated brains that has just begun."""
    with playing(database, (320, 240), SLOW_HZ, **{"simulate": True, "strength": 5, "team": team, **settings}) as game:
        game.until(lambda: game.app.team.live)
        game.flow._play()
        game.until(lambda: game.events(LevelStarted))
        yield game


def look(game, *aliens):
    for player, alien in zip(game.app.team.players, aliens, strict=True):
        player.gaze = alien


def play_level(game, *watching):
    """Each player watches the target, or nothing."""
    level = game.match.game.level
    look(game, *(level.target if watches else None for watches in watching))
    game.until(lambda: isinstance(game.top, Results) or game.match.game.level is not level)


def folders(out):
    return sorted(out.iterdir(), key=lambda folder: read_session(folder).player)


def wave(tmp_path, *rows):
    (tmp_path / "waves.toml").write_text('[[wave]]\nname = "One"\naliens = """\n' + "\n".join(rows) + '\n"""')
    return {"mode": "invasion", "wave_file": str(tmp_path / "waves.toml"), "levels": 1}


def assert_replayed(folder):
    replayed = invoke_json("replay", folder)
    assert (replayed["same_as_live"], replayed["warnings"]) == (True, [])
    assert all(level.get("players") == level.get("live_players") for level in replayed["levels"])


@pytest.fixture(scope="module")
def together(database, tmp_path_factory):
    """Two levels, in the second of which Ada looks away."""
    place = tmp_path_factory.mktemp("pair")
    names = {"player": "Ada", "partner_player": "Bo", "out": str(place / "out")}
    with (
        mock.patch.dict(os.environ, INVADERS_HOME=str(place / "home")),
        pair(database, "together", levels=2, **names) as game,
    ):
        look(game, *[game.match.game.level.target] * 2)
        game.until(lambda: game.events(Shot))
        said = said_by(game.app.frame)
        play_level(game, True, True)
        play_level(game, False, True)
    return SimpleNamespace(out=place / "out", home=place / "home", shots=game.events(Shot), said=said)


@pytest.mark.long
def test_partners_share_a_cannon_and_see_what_each_brought(together):
    assert {"Ada", "Bo", "WHO FOUND IT"} <= together.said
    assert [(shot.hit, shot.players) for shot in together.shots] == [(True, (1, 2))] * 2
    assert min(together.shots[0].shares) > 0.3
    assert together.shots[1].shares[1] > 0.8


@pytest.fixture
def kept(together, tmp_path, monkeypatch):
    """The game's home and sessions, which are put back after the test."""
    monkeypatch.setenv("INVADERS_HOME", str(together.home))
    shutil.copytree(together.out.parent, tmp_path / "kept")
    yield together.out
    shutil.copytree(tmp_path / "kept", together.out.parent, dirs_exist_ok=True)


@pytest.mark.long
def test_a_pair_replays_from_either_folder_and_forgetting_one_leaves_the_other_whole(kept):
    ada, bo = folders(kept)
    for path in (bo, kept):
        assert_replayed(path)
    before = {file.name: file.read_bytes() for file in ada.iterdir()}
    assert not any(read_session(bo).pseudonym.encode() in content for content in before.values())
    invoke("forget", "Bo", "--yes")
    assert list(kept.iterdir()) == [ada]
    assert {file.name: file.read_bytes() for file in ada.iterdir()} == before
    alone = invoke_json("replay", ada)
    assert alone["same_as_live"] is None
    assert "cannot be given again" in alone["warnings"][0]
    assert [level["shots"] == level["live_shots"] for level in alone["levels"]] == [True, False]


def test_a_pair_is_exported_as_two_subjects_on_one_clock(together, tmp_path):
    invoke("export", together.out, "--out", tmp_path / "bids")
    tables = []
    for folder in folders(together.out):
        [events] = tmp_path.glob(f"bids/sub-{read_session(folder).pseudonym}/*/eeg/*_events.tsv")
        sidecar = json.loads(events.with_name(events.name.replace("events.tsv", "eeg.json")).read_text())
        assert sidecar["BrainInvadersSession"]["Pair"]["Player"] == len(tables) + 1
        rows = csv.DictReader(events.read_text().splitlines(), delimiter="\t")
        tables.append([row for row in rows if row["trial_type"] in ("target", "nontarget", "hit")])
    first, second = ([(row["game_time"], row["trial_type"], row["players"]) for row in table] for table in tables)
    assert first == second
    assert [players for _, kind, players in first if kind == "hit"] == ["1 2", "1 2"]
    for table in tables:
        assert np.ptp([float(row["game_time"]) - float(row["onset"]) for row in table]) < 0.002


@pytest.mark.long
def test_a_report_shows_the_partner_s_eeg_only_outside_the_session_s_folder(together, tmp_path):
    ada, bo = folders(shutil.copytree(together.out, tmp_path / "out"))
    # The figures that every report has are tested elsewhere, and are slow.
    with (
        mock.patch.multiple(page, game_figures=mock.DEFAULT, as_uri=lambda _: "data:,"),
        mock.patch.multiple(page.eeg_figures, **dict.fromkeys(EEG_FIGURES, mock.DEFAULT)),
    ):
        invoke("report", ada)
        invoke("report", tmp_path / "out")
    inside, outside = ((folder / "report.html").read_text(encoding="utf-8") for folder in (ada, tmp_path / "out"))
    share = f"<td>{100 * np.mean([shot.shares[1] for shot in together.shots]):.0f}%</td>"
    assert share in inside
    assert share in outside
    assert [read_session(bo).pseudonym in text for text in (inside, outside)] == [False, True]


@pytest.mark.long
def test_rivals_steer_with_their_own_keys_and_only_one_is_recorded(database, tmp_path):
    with pair(database, "versus", levels=2, partner_record=False, out=str(tmp_path)) as game:
        game.press("right", "d", "d", "f", "f", "s")
        assert [one.gaze for one in game.app.team.players] == [1, 13]
        play_level(game, True, True)
        eventually(lambda: game.app.player.session.folder)
        assert {"RECORDING PLAYER 1", "16,000"} <= said_by(game.app.frame)
        play_level(game, False, True)
        assert "Player 2 wins!" in said_by(game.app.frame)
        game.app.show(Replay(game.app, [event for event, _ in game.markers], simulated=True))
        said = set()
        game.until(lambda: game.wait(0.3) or said.update(said_by(game.app.frame)) or "32,000" in said)
        assert {"Both at once!  +16,000 each", "Player 2 hits!  +16,000"} <= said
    assert game.events(GameOver) == [GameOver(32000, (16000, 32000))]
    (folder,) = (one for one in tmp_path.iterdir() if one.name != "home")
    replayed = invoke_json("replay", folder)
    assert replayed["same_as_live"]
    assert "Only this player's are replayed" in replayed["warnings"][0]


@pytest.mark.long
def test_in_invasion_partners_who_watch_different_aliens_get_a_shot_each(database, tmp_path):
    with pair(database, "together", out=str(tmp_path / "out"), **wave(tmp_path, "o.o..o", ".o.+..")) as game:
        look(game, 5, 5)
        game.until(lambda: game.events(Shot), 30)
        look(game, 0, 7)
        game.until(lambda: len(game.events(Shot)) == 3, 30)
        look(game, None, 2)
        game.until_screen(Results)
    shots = [(shot.alien, shot.players) for shot in game.events(Shot)]
    assert sorted(shots[1:3]) == [(0, (1,)), (7, (2,))]
    assert (shots[0], *shots[3:]) == ((5, (1, 2)), (2, (2,)))
    assert_replayed(tmp_path / "out")


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_in_invasion_a_rival_whose_headset_is_late_still_shares_the_alien(database, tmp_path, monkeypatch, seed):
    # Both have the very same EEG, so only the lateness can part them.
    monkeypatch.setattr("invaders.engine.players.player._ANOTHER_BRAIN", 0)
    pull, first, held = SimulatedHeadset.pull, [], []

    def pull_late(headset, timeout_s):
        """The first player's signal lags the flashes, and their samples come late too."""
        first.append(headset)
        if headset is not first[0]:
            return pull(headset, timeout_s)
        held.extend(Chunk(chunk.samples, chunk.stamps_s + 0.3) for chunk in [pull(headset, timeout_s)] if chunk)
        return held.pop(0) if held and held[0].stamps_s[-1] < headset.until_s - 0.4 else None

    monkeypatch.setattr(SimulatedHeadset, "pull", pull_late)
    one_alien = wave(tmp_path, "..o...")
    with pair(database, "versus", out=str(tmp_path / "out"), strength=8, seed=seed, delay_ms=300, **one_alien) as game:
        look(game, 2, 2)
        game.until_screen(Results)
        assert "A draw!" in said_by(game.app.frame)
    assert [(shot.players, shot.points) for shot in game.events(Shot)] == [((1,), 100), ((2,), 100)]
    assert_replayed(tmp_path / "out")


def test_rivals_have_a_cannon_each_in_a_first_wave_that_was_drawn_before_it_began(database):
    with playing(database, (320, 240), record=False) as game:
        view, canvas = InvasionView(game.app, 9), Canvas(game.app.window.surface)
        view.draw(canvas, None, ())
        view.apply(WaveStarted(1, "One", "versus"))
        with mock.patch.object(battlefield, "ship_sprite", wraps=battlefield.ship_sprite) as ship:
            view.draw(canvas, None, ())
    assert {call.args[2] for call in ship.mock_calls} == set(PLAYER_COLOURS.values())


def test_a_dead_cap_holds_nobody_up(database):
    with pair(database, "together", levels=1, record=False) as game:
        brain = game.app.player.keyboard_brain.brain
        render = brain.render
        brain.render = lambda count: 0 * render(count)
        play_level(game, True, True)
    assert not game.events(Spoiled)
    assert [(shot.hit, shot.players) for shot in game.events(Shot)] == [(True, (2,))]


@contextlib.contextmanager
def unplugged(player):
    with mock.patch.multiple(
        player.keyboard_brain, pull=(gone := mock.Mock(side_effect=SourceLostError("Gone."))), connect=gone
    ):
        yield


@pytest.mark.long
@pytest.mark.parametrize(("mode", "team", "lost"), [("classic", "versus", 0), ("invasion", "together", 1)])
def test_a_lost_stream_pauses_the_game_and_the_other_may_go_on_alone(database, tmp_path, mode, team, lost):
    settings = wave(tmp_path, "..o...") if mode == "invasion" else {"levels": 1}
    with pair(database, team, out=str(tmp_path / "out"), **settings) as game:
        missed, screen = game.app.team.players[lost], game.top
        look(game, None, None)
        game.until(lambda: game.events(Flashed))
        with unplugged(missed):
            game.until_screen(PartnerLost)
            flashes = len(game.events(Flashed))
            game.wait(2)
            assert len(game.events(Flashed)) == flashes
        game.until(lambda: game.top is screen)
        with unplugged(missed):
            game.until_screen(PartnerLost)
            assert "Go on alone" in said_by(game.app.frame)
            game.pick("go_on_alone")
            look(game, *[2 if mode == "invasion" else game.match.game.level.target] * 2)
            game.until_screen(Results)
    assert game.events(PlayerLeft) == [PlayerLeft(lost + 1)]
    assert [shot.players for shot in game.events(Shot)] == [(2 - lost,)]
    both = folders(tmp_path / "out")
    assert not [event for event, _ in read_session(both[lost]).events if isinstance(event, Shot)]
    for folder in both:
        assert_replayed(folder)


@pytest.mark.long
@pytest.mark.parametrize(("team", "board"), [("together", ["AB+CD"]), ("versus", ["AB", "CD"])])
def test_a_booth_ranks_pairs_on_a_board_of_their_own(database, home, tmp_path, team, board):
    settings = {"simulate": True, "booth": True, "strength": 6, "levels": 1, "team": team, "out": str(tmp_path / "out")}
    with (
        mock.patch.object(Player, "simulated", False),
        playing(database, (320, 240), SLOW_HZ, **settings) as game,
    ):
        game.enter_booth()
        play_level(game, True, True)
        state = msgspec.json.decode(msgspec.json.encode(state_of(game.app.team, "en")), type=OperatorState)
        game.press("return")
        game.until(lambda: game.events(MenuFlashed))
        game.press("a", "b", "return")
        assert isinstance(game.top, Initials)
        game.press("c", "d", "return")
        assert isinstance(game.top, TakeHome)
        assert {"You are number 1 of 1", "You are number 1 of 2"} & said_by(game.app.frame)
    assert [entry.initials for entry in read_entries(home / f"leaderboard-{team}.jsonl")] == board
    assert not (home / "leaderboard.jsonl").exists()
    assert [len(read_session(folder).played.menus) for folder in folders(tmp_path / "out")] == [1, 0]
    said = said_by(lambda: draw_state(Canvas(pygame.Surface((640, 360))), state, Words("en")))
    assert {"Player 1", "Player 2", *(f"{one.adaptation:.0%}" for one in (state, state.partner))} <= said


@pytest.mark.long
def test_a_repetition_that_is_repeated_for_one_rival_s_gap_gives_the_other_no_head_start(database, tmp_path):
    with pair(database, "versus", levels=1, strength=1.5, out=str(tmp_path / "out")) as game:
        look(game, *[game.match.game.level.target] * 2)
        game.until(lambda: len(game.events(Flashed)) == 2)
        brain = game.app.player.keyboard_brain
        pull, brain.pull = brain.pull, lambda timeout_s: pull(timeout_s) and None
        game.wait(1.5)
        brain.pull = pull
        game.until(lambda: game.events(Shot))
    assert [spoiled.reason for spoiled in game.events(Spoiled)][:1] == ["gap"]
    session = read_session(folders(tmp_path / "out")[1])
    # The second player's first repetition was scored, and then taken back.
    first, second, *_ = session.entries(Decision)
    assert session.entries(RepetitionVoided) == [RepetitionVoided(first.ticket)]
    assert second.ticket > first.ticket
    assert_replayed(session.path)


@pytest.mark.long
def test_an_alien_that_both_rivals_hit_is_one_kill(database, tmp_path):
    with pair(database, "versus", strength=8, record=False, **wave(tmp_path, "..o...")) as game:
        look(game, 2, 2)
        game.until_screen(Results)
        assert [shot.destroyed for shot in game.events(Shot)] == [(2,), (2,)]
        assert game.app.words("results.invasion", wave=1, shots=2, destroyed=1) in said_by(game.app.frame)
        game.app.show(Replay(game.app, [event for event, _ in game.markers], simulated=True))
        game.until(lambda: game.app.words("free.flawless") in said_by(game.app.frame), 30)


@pytest.mark.long
def test_a_pair_s_report_draws_each_pick_s_own_curve(database, tmp_path):
    with pair(database, "versus", out=str(tmp_path / "out"), **wave(tmp_path, "o.o..o")) as game:
        # The second player never fires, and so keeps one ticket through all the picks.
        for shots, alien in enumerate((0, 5), 1):
            look(game, alien, None)
            game.until(lambda shots=shots: len(game.events(Shot)) == shots)
    curves = free_aim_of(read_session(folders(tmp_path / "out")[1]), None)
    assert len(curves.picks) == 2
    for pick, curve in zip(curves.picks, curves.posteriors, strict=True):
        onsets_s = [onset_s for repetition in pick.repetitions for onset_s in repetition.onsets_s]
        assert onsets_s[0] < curve[0].until_s < curve[-1].until_s <= onsets_s[-1] + 1.001
