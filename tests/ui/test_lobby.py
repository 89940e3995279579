"""Everything from the title screen, with no flag."""

import json
import shutil
from unittest import mock

import pygame
import pytest

from invaders.config.kept import Kept
from invaders.game.events import Flashed, PracticeFlashed
from invaders.session import players
from invaders.session.reading import read_session
from invaders.sources.boards.ports import SerialPort
from invaders.ui.display.flash_limit import WIDEST_IN_CLUSTERS
from invaders.ui.screens.booth import Attract
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.electrodes import PLACES, Electrodes
from invaders.ui.screens.listing import Listing
from invaders.ui.screens.replay import Replay
from invaders.ui.screens.title import Title
from invaders.ui.screens.training import Training
from invaders.ui.screens.working import Working
from tests.driver import playing, said_by
from tests.sessions import write_session
from tests.waiting import eventually


def launched(database, **flags):
    return playing(database, (640, 360), kept=True, **{"mode": None, "strength": 6, **flags})


def to_the_games(game):
    game.press("return")
    if game.top.items[0].key == "headset":
        game.pick("keyboard")


def keys(game):
    return game.title_keys()


def finish_work(game):
    eventually(lambda: game.app.frame() or not isinstance(game.top, Working))


def test_the_second_start_is_two_presses_from_the_flashes_of_the_last_game_and_is_a_guests(database, home):
    with launched(database) as game:
        to_the_games(game)
        game.pick("who")
        game.pick("new")
        game.type("  Zoë  O'Neil-Q ")
        game.press("return")
        assert any("Playing: Zoë O'Neil-Q" in text for text in said_by(game.app.frame))
        assert game.app.player is None
        for item in ("classic", "skip"):
            game.pick(item)
        game.until(lambda: game.events(Flashed))
    (session,), (player,) = (home / "sessions").iterdir(), players.all_players()[0]
    assert (player.name, read_session(session).pseudonym) == ("Zoë O'Neil-Q", player.pseudonym)
    assert "Zo" not in (home / "kept.json").read_text()
    with launched(database) as game:
        game.press("return")
        assert any(text.startswith("Classic: ") for text in said_by(game.app.frame))
        game.press("return")
        game.until(lambda: game.events(PracticeFlashed), 6)
        assert game.app.player.settings.player is None
    with launched(database) as game:
        to_the_games(game)
        game.click("who")
        game.click("=Zoë O'Neil-Q")
        game.click("cap_check")
        assert game.app.player.settings.player == "Zoë O'Neil-Q"


def test_settings_hold_at_once_are_kept_and_give_way_to_flags(database, home, tmp_path):
    with launched(database) as game:
        to_the_games(game)
        game.click("settings")
        for row in ("language", "pace", "levels", "screen_inches", "out", "type_folder"):
            game.click(row)
        game.type(str(tmp_path / "my EEG"))
        game.press("return")
        assert "Réglages" in said_by(game.app.frame)
        game.click("back")
        for item in ("classic", "skip"):
            game.pick(item)
        game.until(lambda: game.events(Flashed))
        game.press("escape")
        for item in ("leave", "leave", "settings", "record"):
            game.pick(item)
        assert game.app.player is None
    (folder,) = (tmp_path / "my EEG").iterdir()
    played = read_session(folder).description.settings
    assert (played.interval_ms, played.levels, played.language, played.screen_inches) == (125, 3, "fr", 27)
    with launched(database) as game:
        settings = game.app.settings
        assert (settings.record, settings.flash_ms, game.app.words.language) == (False, 80, "fr")
    with launched(database, record=True, interval_ms=200.0) as game:
        to_the_games(game)
        for item in ("settings", "record", "pace"):
            game.pick(item)
        assert (game.app.settings.record, game.app.settings.flash_ms, game.app.settings.interval_ms) == (True, 100, 200)
    assert json.loads((home / "kept.json").read_text())["record"] is False


def test_a_folder_is_browsed_to_and_a_file_is_refused(database, home):
    (home / "study").mkdir(parents=True)
    (home / "notes").touch()
    with launched(database) as game:
        game.press("return")
        for item in ("settings", "out", "type_folder"):
            game.click(item)
        game.type("notes/today")
        game.press("return")
        assert "is a file" in game.top.refusal
        for item in ("back", "/study", "use"):
            game.click(item)
        assert (game.app.settings.out, game.top.heading) == (str(home / "study"), "settings.heading")


def test_what_was_kept_and_is_gone_is_passed_over_with_a_warning(database):
    Kept(()).keep(display=7, board="no such board", language="fr")
    with launched(database) as game:
        game.press("return")
        assert (keys(game)[0], game.app.window.display, game.app.words.language) == ("headset", 0, "fr")
        assert "board, display" in game.app.warning


@pytest.mark.parametrize("flags", [{}, {"stream": "Gone"}])
def test_a_kept_headset_that_is_away_points_to_the_button_that_changes_it(database, flags):
    Kept(()).keep(stream="Gone")
    with mock.patch("invaders.engine.players.player_session._PATIENCE_S", 100), launched(database, **flags) as game:
        game.press("return", "return")
        eventually(lambda: game.app.frame() or game.app.player.outage)
        assert (game.app.words("cap.another") in said_by(game.app.frame)) == (not flags)
        game.press("escape")
        assert ("change_source" in keys(game)) == (not flags)


def test_a_brain_is_watched_as_it_shoots_and_nothing_is_sent_or_stored(database, home):
    with launched(database, strength=1.0) as game:
        game.press("return")
        game.click("watch")
        began_s, match = game.now_s, game.top.match
        game.until(lambda: match.picks)
        assert game.now_s - began_s < 10
        assert match.picks[0].shot.alien == match.picks[0].meant
        assert "SIMULATED EEG" in said_by(game.app.frame)
        game.press("escape")
        assert (keys(game)[0], game.app.player, game.markers) == ("headset", None, [])
    assert not home.exists()


def test_a_board_is_chosen_with_its_port_and_its_electrodes_are_named_on_the_head(database):
    pytest.importorskip("brainflow")
    ports = mock.patch("invaders.ui.lobby.headsets.serial_ports", return_value=[SerialPort("COM77", "FT231X", "")])

    def to_the_head(game):
        for item in ("boards", "cyton"):
            game.click(item)
        eventually(lambda: game.app.frame() or game.top.rows)
        game.click("COM77")
        eventually(lambda: game.app.frame() or isinstance(game.top, Electrodes))

    with ports, launched(database) as game:
        game.press("return", "return")
        to_the_head(game)
        assert game.top.names[:3] == ["Fp1", "Fp2", "C3"]
        for name in ("Pz", "O2"):
            game.click_at(PLACES[name])
        game.click("skip_channel")
        game.press(*"cpz", "return", *"nose", "return")
        assert any("“nose” is not" in line for line in said_by(game.app.frame))
        game.click("continue")
        assert game.app.settings.channels == "Pz,O2,-,CPz,P7,P8,O1,-"
    with ports, launched(database) as game:
        game.press("return")
        assert (game.app.settings.board, game.app.settings.port, game.app.player) == ("cyton", "COM77", None)
        game.click("change_source")
        to_the_head(game)
        assert game.top.names == ["Pz", "O2", None, "CPz", "P7", "P8", "O1", None]


def test_an_address_that_is_typed_wrongly_is_refused_in_place(database):
    pytest.importorskip("brainflow")
    with launched(database) as game:
        game.press("return", "return")
        for item in ("boards", "cyton-wifi"):
            game.pick(item)
        game.click_at((260, 380))
        game.click("continue")
        assert (game.top.text, "IP address" in game.top.refusal) == ("a", True)


def test_two_players_get_a_name_and_a_say_in_recording_each(database, home):
    with launched(database) as game:
        to_the_games(game)
        for item in ("alone", "versus", "simulated"):
            game.click(item)
        assert "pick" not in keys(game)
        game.click("who")
        for seat, names in {"player": ["Ada"], "partner_player": ["ADA", "m"]}.items():
            game.click(seat)
            game.click("new")
            for name in names:
                game.type(name)
                game.press("return")
        for item in ("partner_record", "back", "classic", "skip"):
            game.click(item)
        game.until(lambda: game.events(Flashed))
        team = game.app.team
        assert (team.kind, [one.settings.player for one in team.players]) == ("versus", ["Ada", "ADAm"])
    assert [one.name for one in players.all_players()[0]] == ["Ada"]
    assert len(list((home / "sessions").rglob("journal.jsonl"))) == 1
    with launched(database) as game:
        game.press("return")
        assert (game.app.settings.team, game.app.settings.partner_record) == ("versus", False)
        for item in ("versus", "alone"):
            game.click(item)
    with launched(database) as game:
        assert (game.app.settings.team, game.app.warning) == (None, "")


def test_the_booth_opens_for_guests_and_closes_again(database):
    with launched(database, record=False) as game:
        to_the_games(game)
        for item in ("who", "new"):
            game.pick(item)
        game.type("Ada")
        game.press("return")
        for item in ("more", "booth", "pick"):
            game.pick(item)
        assert isinstance(game.top, Attract)
        game.press("return", "return")
        settings = game.app.player.settings
        assert (type(game.top), settings.player, settings.mode, settings.booth) == (CapCheck, None, "pick", True)
        game.press("escape", "escape")
        game.pick("close")
        game.pick("close_booth")
        assert (keys(game)[:3], game.app.settings.booth) == (["invasion", "pick", "classic"], False)


def test_the_switch_is_trained_and_menus_flash_with_no_flag(database):
    with launched(database, record=False) as game:
        to_the_games(game)
        for item in ("more", "brain"):
            game.pick(item)
        game.until(lambda: isinstance(game.top, Training) and game.top.stage == "explaining")
        game.press("escape")
        for item in ("more", "hybrid"):
            game.pick(item)
        game.until(lambda: not isinstance(game.top, Training))
        game.pick("skip")
        game.until(lambda: len(game.markers) > 24)
        flashed = {key for event, _ in game.markers for key in getattr(event, "items", ())}
        assert flashed == {"invasion", "pick", "classic", "warm_up", "cap_check", "train", "language", "quit"}
        assert {"settings", "who", "more"} <= set(keys(game))


@pytest.fixture
def past(database, home):
    """At the list of past sessions, where Ada has one and a guest has one."""
    ada = players.player_named("Ada")
    players.PlayerStore(ada, home / "sessions").flush()
    folders = [write_session(home / "sessions", levels=1, pseudonym=one) for one in (ada.pseudonym, "p00000000")]
    with launched(database) as game:
        game.press("return")
        for item in ("more", "history"):
            game.click(item)
        finish_work(game)
        yield game, *folders


@pytest.mark.long
def test_a_past_session_is_watched_and_its_report_opened(past):
    game, folder, _ = past
    assert sorted(row.title for row in game.top.rows) == ["Ada", "No name (p00000000)"]
    game.click(str(folder))
    game.click("replay")
    finish_work(game)
    assert isinstance(game.top, Replay)
    assert {"REPLAY", "SIMULATED EEG"} <= said_by(game.app.frame)
    game.until(lambda: not isinstance(game.top, Replay))
    with mock.patch("webbrowser.open", return_value=True) as browser:
        game.click("report")
        game.top._result.result(120)
        finish_work(game)
    browser.assert_called_once_with((folder / "report.html").as_uri())
    assert "<html" in (folder / "report.html").read_text(encoding="utf-8")
    assert game.markers == []


def test_a_replay_of_custom_waves_keeps_their_flash_limit(database, home, tmp_path):
    (tmp_path / "waves.toml").write_text('[[wave]]\nname = "One"\naliens = "oo...."')
    folder = write_session(home / "sessions", levels=1, wave_file=str(tmp_path / "waves.toml"))
    with launched(database, screen_inches=24) as game, mock.patch.object(game.app.window, "fit") as fit:
        game.press("return")
        for item in ("more", "history", str(folder), "replay"):
            game.click(item)
            finish_work(game)
        assert isinstance(game.top, Replay)
    assert fit.call_args.args[1] == pytest.approx(60 * WIDEST_IN_CLUSTERS / (24 * 2.54))


def test_a_damaged_session_says_so(past):
    game, folder, _ = past
    (folder / "session.json").write_text("{")
    game.click(str(folder))
    game.click("replay")
    finish_work(game)
    assert "session.json is damaged" in game.top.body


def ask_to_forget(game):
    game.click("forget")
    game.press("return")
    finish_work(game)


def test_a_player_is_forgotten_only_after_a_question_whose_default_is_no(past):
    game, folder, guests = past
    ask_to_forget(game)
    game.press("return")
    assert folder.exists()
    game.press("return")
    finish_work(game)
    game.click("delete")
    assert game.top.heading == "Ada is forgotten"
    assert (folder.exists(), guests.exists(), players.find_player("Ada")) == (False, True, None)
    game.press("return")
    finish_work(game)
    assert [row.key for row in game.top.rows] == [str(guests)]
    game.press("escape", "escape")
    assert isinstance(game.top, Title)


def test_a_player_with_a_missing_session_keeps_their_name_unless_told_otherwise(past):
    game, folder, _ = past
    shutil.rmtree(folder)
    for item, heading in {"delete": "Ada is not forgotten yet", "delete_name": "Ada is forgotten"}.items():
        ask_to_forget(game)
        game.click(item)
        assert (game.top.heading, bool(players.find_player("Ada"))) == (heading, item == "delete")
        game.press("return")
        finish_work(game)


def test_a_long_list_is_paged_by_keys_and_by_the_wheel(database, home):
    for number in range(25):
        players.PlayerStore(players.player_named(f"Player {number:02}"), home).flush()
    with launched(database) as game:
        to_the_games(game)
        game.click("who")
        game.press("page down")
        game.post(pygame.MOUSEWHEEL, y=-1)
        assert isinstance(game.top, Listing)
        game.click("=Player 24")
        assert game.app.settings.player == "Player 24"
