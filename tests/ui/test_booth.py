import re
from unittest import mock

import msgspec
import pygame
import pytest

from invaders.engine.games.classic import ClassicMatch
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.events import MenuFlashed, MenuPicked
from invaders.session.layout import read_description
from invaders.session.leaderboard import Leaderboard, read_entries
from invaders.session.visit_code import code_of
from invaders.session.visit_summary import summary_of
from invaders.ui.display.canvas import Canvas
from invaders.ui.operator.feed import state_of
from invaders.ui.operator.state import OperatorState
from invaders.ui.operator.view import draw_state
from invaders.ui.screens.booth import Attract, TakeHome
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.initials import DONE, ERASE, PLACES, SIGNS, Initials
from invaders.ui.screens.results import Results
from invaders.ui.screens.welcome import Welcome
from invaders.ui.screens.working import Working
from invaders.ui.words import Words
from tests.driver import playing, said_by
from tests.in_process import invoke

QUICK = {"simulate": True, "booth": True, "strength": 6, "levels": 1, "size": (320, 240)}
as_if_real = mock.patch.object(Player, "simulated", False)


def visit(game, *answers):
    """From the welcome screen to the initials."""
    assert isinstance(game.top, Welcome)
    assert game.app.player is None
    game.press(*answers or ["return"])
    assert isinstance(game.top, CapCheck)
    game.until(lambda: game.app.player.preview)
    game.press("return", "return")
    game.play_on()
    player = game.app.player
    game.press("return")
    return player


def finish_work(game):
    if isinstance(game.top, Working):
        game.top._result.result(60)
        game.app.frame()


def written(home):
    return {path.relative_to(home).as_posix() for path in home.rglob("*") if path.is_file() and path.stat().st_size}


def ranking(path, levels=1):
    return [entry.initials for entry in Leaderboard(path, levels, ClassicMatch.rules).entries]


def test_only_a_visitor_who_says_yes_is_recorded_and_their_code_deletes_it_all(database, home):
    with as_if_real, playing(database, **QUICK) as game:
        game.press("return", "return")
        game.click("in_french")
        left, top, *_ = game.top.boxes[-1]
        game.point_at((left + 20, top + 20))
        visit(game, "return")
        game.press("n", "o", "return")
        assert (game.top.card.code, game.app.words.language) == (None, "fr")
        assert game.top.card.response
        assert written(home) == {"leaderboard.jsonl"}
        assert game.flow._choices.kept.delay_ms("simulated") is None
        game.press("return")
        assert game.app.words.language == "en"
        visit(game, "y")
        for place in (SIGNS.index("A"), SIGNS.index("X"), ERASE, SIGNS.index("L"), DONE):
            game.click_at(PLACES[place])
        card = game.top.card
        assert {card.code, "AL"} <= said_by(game.app.frame)
        (folder,) = (home / "sessions").iterdir()
        assert read_description(folder).consent == "screen"
        assert summary_of(folder).question.startswith("May we keep")
        assert pygame.image.load(folder / f"card-{card.code}.png").size == (1800, 1200)
        assert re.search(rf"AL +{card.code} +{card.score} ", invoke("sessions").stdout)
        invoke("forget", card.code.lower().replace("-", " "), "--yes")
        assert (written(home), ranking(home / "leaderboard.jsonl")) == ({"leaderboard.jsonl"}, ["NO"])
        game.press("return", "escape")
        assert "AL" not in said_by(game.app.frame)


@pytest.mark.long
@pytest.mark.parametrize(
    ("settings", "keys", "recorded"),
    [
        ({"team": "versus"}, "ny", {2: "screen"}),
        ({"team": "together"}, "yn", {1: "screen"}),
        ({"team": "versus", "partner_record": False}, "y", {1: "screen"}),
        ({"paper_consent": True}, ["return"], {1: "paper"}),
        ({"paper_consent": True, "record": False}, ["return"], {}),
    ],
)
def test_each_player_answers_for_themselves_and_gets_their_code_even_with_no_game(
    database, home, settings, keys, recorded
):
    with playing(database, **QUICK | settings) as game:
        game.press("return", "return", *keys[:-1])
        game.press(*"y" * len(keys[:-1]))  # a double tap
        assert game.app.team is None
        game.wait(0.6)
        game.press(keys[-1])
        game.until(lambda: all(player.preview for player in game.app.team.players))
        game.press("escape")
        codes = []
        while isinstance(game.top, TakeHome):
            codes.append(game.top.card.code)
            game.press("return")
        assert isinstance(game.top, Attract)
    stored = list(map(read_description, home.glob("sessions/*")))
    assert {one.pair.player if one.pair else 1: one.consent for one in stored} == recorded
    assert [codes[number - 1] for number in recorded] == [code_of(one.pseudonym) for one in stored]
    assert len(list(filter(None, codes))) == len(recorded)


@pytest.mark.long
def test_a_score_outlasts_leaving_the_game_and_closing_the_window(database, home):
    with as_if_real, playing(database, **QUICK | {"levels": 3, "record": False}) as game:
        game.enter_booth()
        game.watch(game.match.game.level.target)
        game.until(lambda: game.match.score)
        score = game.match.score
        game.press("escape")
        game.pick("leave")
        game.pick("leave")
        assert isinstance(game.top, Initials)
    assert [(one.initials, one.score) for one in read_entries(home / "leaderboard.jsonl")] == [("???", score)]


@pytest.mark.long
def test_the_operator_rehearses_edits_the_board_and_starts_a_new_day(database, home):
    real = Leaderboard(home / "leaderboard.jsonl", 1, ClassicMatch.rules)
    real.add("ADA", 5)
    real.add("BAD", 9, assisted=True)
    before = (home / "leaderboard.jsonl").read_bytes()
    with playing(database, **QUICK) as game:
        assert {"BAD", "* The game helped with a weak signal."} <= said_by(lambda: game.press("return"))
        game.press("escape")
        game.pick("rehearse")
        game.press("escape", "return")
        visit(game, "y")
        game.press("r", "return")
        code = game.top.card.code
        assert ranking(home / "rehearsal" / "leaderboard.jsonl") == ["R"]
        assert (home / "leaderboard.jsonl").read_bytes() == before
        assert not (home / "sessions").exists()

        game.press("return", "escape", "escape")
        game.pick("history")
        finish_work(game)
        assert [row.title for row in game.top.rows] == [f"R  ·  {code}  ·  REHEARSAL"]
        game.press("return")
        game.pick("forget_visit")
        finish_work(game)
        game.pick("delete")
        assert written(home) == {"leaderboard.jsonl"}

        game.flow._home()
        game.press("escape")
        for item in ("rehearse", "scores", "leaderboard.jsonl:1", "remove_initials"):
            game.pick(item)
        assert ranking(home / "leaderboard.jsonl") == ["???", "ADA"]
        for item in ("leaderboard.jsonl:1", "remove_entry", "new_day", "new_day"):
            game.pick(item)
        assert "ADA" not in said_by(lambda: game.press("escape", "escape", "escape"))
    assert [ranking(path) for path in home.glob("earlier-leaderboards/*/leaderboard.jsonl")] == [["ADA"]]


@pytest.mark.long
def test_visitors_get_a_fresh_decoder_with_the_delay_and_their_place_on_the_board(database, home):
    with as_if_real, playing(database, **QUICK | {"levels": 2, "record": False}) as game:
        game.press("return", "return")
        players = []
        for initials in (["c", "m", "x", "backspace", "q", "z"], []):
            players.append(visit(game))
            assert isinstance(game.top, Initials)
            game.press(*initials, "return")
            assert isinstance(game.top, TakeHome)
            game.press("return")
    first, second = players
    assert first.settings.delay_ms is None
    assert second.settings.delay_ms == round(1000 * first.belief.delay_s)
    assert second.belief.adaptation < 1.5 * first.belief.adaptation
    assert set(ranking(home / "leaderboard.jsonl", 2)) == {"CMQ", "???"}


@pytest.mark.long
def test_a_simulated_game_never_enters_the_leaderboard_and_the_operator_sees_its_beliefs(database, home):
    with playing(database, record=False, **QUICK) as game:
        game.press("return")
        game.wait(13)
        game.press("return")
        player = visit(game)
        game.press("a", "return")
        assert isinstance(game.top, TakeHome)
        state = msgspec.json.decode(msgspec.json.encode(state_of(Team([player]), "en")), type=OperatorState)
        with mock.patch.object(Canvas, "text", autospec=True, side_effect=Canvas.text) as text:
            draw_state(Canvas(pygame.Surface((1280, 720))), state, Words("en"))
    assert not (home / "leaderboard.jsonl").exists()
    assert {f"{state.probabilities[state.target]:.0%}", "Cz", "Dropped frames"} <= {c.args[1] for c in text.mock_calls}


@pytest.mark.long
def test_initials_are_spelt_by_brain_and_go_on_the_board_of_the_mode(database, home):
    home.mkdir()
    old = b'\n{"initials":"OLD","score":16000,"levels":1,"date":"2025-01-31","version":1}'
    (home / "leaderboard.jsonl").write_bytes(old)
    settings = {"simulate": True, "booth": True, "strength": 6, "levels": 1, "record": False}
    with (
        mock.patch.object(Player, "simulated", False),
        playing(database, (320, 240), mode="pick", **settings) as game,
    ):
        game.enter_booth()
        game.look_at(9)
        game.until_screen(Results)
        game.press("return")
        for picks, place in enumerate((SIGNS.index("J"), SIGNS.index("7"), ERASE, SIGNS.index("O"), DONE)):
            game.point_at(PLACES[place])
            game.until(lambda picks=picks: len(game.events(MenuPicked)) > picks, 15)
        assert isinstance(game.top, TakeHome)
        shown = said_by(game.app.frame)
    assert not any(DONE in flash.aliens for flash in game.events(MenuFlashed)[:12])
    assert {"JO", "Best brains\nPick any alien"} <= shown
    assert "OLD" not in shown
    assert [entry.initials for entry in read_entries(home / "leaderboard-pick.jsonl")] == ["JO"]
    assert (home / "leaderboard.jsonl").read_bytes() == old
    with playing(database, (320, 240), mode=None, **settings) as game:
        assert "OLD" in said_by(lambda: game.press("return"))
