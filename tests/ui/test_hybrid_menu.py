import csv
from unittest import mock

import pygame
import pytest

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.engine.decoding.switch_messages import SwitchReading
from invaders.engine.players import player as engine_player
from invaders.game.events import MenuFlashed, MenuPicked, Shot, TrialEnded, TrialStarted
from invaders.game.grid import ROWS_AND_COLUMNS, Group
from invaders.game.menu_aim import AWAKE_S, menu_places
from invaders.session.leaderboard import read_entries
from invaders.session.players import PlayerStore, player_named, switch_slot
from invaders.session.reading import read_session
from invaders.ui.display.canvas import Canvas
from invaders.ui.screens.booth import TakeHome
from invaders.ui.screens.initials import DONE, PLACES, Initials
from invaders.ui.screens.message import Message
from invaders.ui.screens.play import Play
from invaders.ui.screens.results import Results
from invaders.ui.screens.title import Title
from invaders.ui.screens.training import Training
from tests.driver import playing, said_by
from tests.imagining import Player
from tests.in_process import invoke, refused
from tests.ui.art.test_art_flashes import LIMIT, flashing_share

QUICK = {"size": (320, 240), "simulate": True, "menu": "hybrid", "strength": 4}


def imagine(game, on):
    game.post(pygame.KEYDOWN if on else pygame.KEYUP, key=pygame.K_SPACE, unicode=" ")


def look_at(game, item):
    """The mouse is the simulated brain's gaze. It never clicks."""
    left, top, width, height = game.top.boxes[[one.key for one in game.top.items].index(item)]
    game.point_at((left + width / 2, top + height / 2))


def watch(game, item):
    """Until it is picked."""
    game.wait(0.1)
    picks = len(game.events(MenuPicked))
    look_at(game, item)
    game.until(lambda: len(game.events(MenuPicked)) > picks, 30)
    assert game.events(MenuPicked)[-1].item == item


def skip_training(game):
    game.press("return")
    game.until_screen(Message)
    game.pick("skip")


@pytest.mark.parametrize("items", range(1, 37))
def test_items_have_places_of_their_own_and_share_flashes_evenly(items):
    places = set(menu_places(items))
    assert len(places) == max(items, 6)
    lit = [len(places.intersection(group.aliens)) for group in ROWS_AND_COLUMNS]
    assert 1 <= min(lit) <= max(lit) <= min(lit) + 1


@pytest.mark.long
def test_a_visitor_goes_from_the_cap_check_to_the_leaderboard_with_no_key(database, home):
    as_if_real = mock.patch.object(engine_player.Player, "simulated", False)
    with as_if_real, playing(database, booth=True, mode=None, levels=1, record=False, **QUICK) as game:
        game.wait(5)
        game.press("return")
        game.wait(5)
        assert not game.events(MenuFlashed)
        game.press("return")
        game.click("pick")
        game.press("return")
        game.until(lambda: game.events(MenuFlashed))
        for item in ("continue", "skip"):
            watch(game, item)
        game.until_screen(Play)
        game.look_at(8)
        game.until_screen(Results)
        watch(game, "continue")
        assert isinstance(game.top, Initials)
        game.point_at(PLACES[1])
        game.until(lambda: game.top.letters)
        game.point_at(PLACES[DONE])
        game.until_screen(TakeHome)
    assert [entry.initials for entry in read_entries(home / "leaderboard-pick.jsonl")] == ["B"]


@pytest.mark.long
def test_the_training_needs_no_key(database):
    short = mock.patch.multiple("invaders.ui.screens.training", LONG_REST_S=1, TRAINING_TRIALS=2, _TRIALS_TO_A_BREAK=1)
    with short, playing(database, record=False, **QUICK | {"refresh_hz": 11}) as game:
        game.press("return")
        game.until_screen(Message)
        watch(game, "begin_training")
        assert isinstance(game.top, Training)
        game.until_screen(Message)
        assert len(game.events(TrialStarted)) == len(game.events(TrialEnded)) == 2
        watch(game, "continue")
        assert isinstance(game.top, Title)


@pytest.mark.long
def test_a_menu_sleeps_until_the_switch_fires_and_a_false_trigger_picks_nothing(database, tmp_path):
    trained = Player(rate_hz=128)
    assert trained.train(8, rest_s=30).usable
    store = PlayerStore(player_named("Bo"), tmp_path)
    store.add([(switch_slot("default") + "-simulated", trained.memory)])
    store.flush()
    with playing(database, player="Bo", record=False, **QUICK) as game:
        game.press("return")
        game.until_screen(Title)
        title = game.top
        game.wait(6)
        assert not game.events(MenuFlashed)
        title.receive(SwitchReading(1.0, True))
        game.until(lambda: game.events(MenuPicked), AWAKE_S + 2)
        assert (game.top, game.events(MenuPicked)) == (title, [MenuPicked(None)])
        assert any("timed out" in text for text in said_by(game.app.frame))
        flashes = len(game.events(MenuFlashed))
        look_at(game, "language")
        game.wait(4)
        assert len(game.events(MenuFlashed)) == flashes > 100
        imagine(game, True)
        watch(game, "language")
        assert game.app.words.language == "fr"


@pytest.mark.long
@pytest.mark.parametrize("mode", ["classic", "pick"])
def test_a_pause_is_ended_by_brain_and_the_game_is_logged_replayed_and_exported_whole(database, tmp_path, mode):
    with playing(database, mode=mode, levels=1, out=str(tmp_path / "out"), **QUICK) as game:
        skip_training(game)
        game.pick("start")
        game.pick("skip")
        game.wait(1)
        target = game.match.game.level.target if mode == "classic" else 8
        game.look_at(target)
        game.wait(1)
        game.press("p")
        watch(game, "resume")
        assert not game.events(Shot)
        game.until_screen(Results)
        assert game.events(Shot)[-1].alien == target
    (folder,) = (tmp_path / "out").iterdir()
    replay = replay_session(read_session(folder))
    assert replay.same_as_live
    assert [one.shots[-1] for one in replay.selections] == [target]
    invoke("export", folder, "--out", tmp_path / "bids")
    with next((tmp_path / "bids").rglob("*_events.tsv")).open(encoding="utf-8-sig") as table:
        kinds = [row["trial_type"] for row in csv.DictReader(table, delimiter="\t")]
    assert kinds.count("menu_flash") == len(game.events(MenuFlashed))


@pytest.mark.parametrize("size", [(640, 480), (1280, 720)], ids=str)
def test_the_flashes_of_the_title_screen_are_within_the_limit(database, size):
    def frame(lit):
        surface = pygame.Surface(size, 0, 32)
        with mock.patch("invaders.engine.games.task.Task.lit", lit):
            game.top.draw(Canvas(surface))
        return surface

    with playing(database, mode=None, language="fr", record=False, **QUICK) as game:
        skip_training(game)
        game.until(lambda: game.events(MenuFlashed))
        places = menu_places(sum(item.flashes for item in game.top.items))
        # Any three neighbours at once, which is more than a row or a column of twelve items holds.
        for first in range(len(places)):
            assert 0 < flashing_share(frame(None), frame(Group(1, places[first : first + 3]))) <= LIMIT


def test_the_paper_decoder_is_refused():
    assert "--menu hybrid" in refused("play", "--menu", "hybrid", "--decoder", "paper")
