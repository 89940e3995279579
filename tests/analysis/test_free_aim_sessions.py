"""Replay, report, export and the API in every mode. What the player meant in free aim is never claimed."""

import csv
import json
import os
import shutil
import subprocess
from collections import Counter

import pytest

from invaders import api
from invaders.analysis.evaluation.replay_session import replay_session
from invaders.errors import InvadersError
from invaders.game.events import FieldChanged, Flashed, GameOver, MenuFlashed, MenuPicked, PracticeFlashed, Shot
from invaders.game.rules import Game
from invaders.session.journal import Decision, PosteriorSummary
from invaders.session.reading import read_session
from invaders.sources.files.labelled import read_labelled
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.ui.screens.initials import Initials
from invaders.ui.screens.results import Results
from invaders.ui.screens.warm_up import WarmUpScreen
from tests.driver import playing
from tests.in_process import invoke, invoke_json, refused
from tests.sessions import Rehearsal

pytestmark = pytest.mark.long

BRAIN = {"labels": ("Fz", "Cz", "Pz", "PO7", "PO8"), "rate_hz": 128.0, "strength": 3.0}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """The tutorial, a game of pick in which the player looks away once, and a classic game."""
    rehearsal = Rehearsal(tmp_path_factory.mktemp("mixed"))
    rehearsal.connect(SimulatedBrain(1, **BRAIN), simulated=False)
    rehearsal.practise()
    rehearsal.pick([7, None, 22], patience=3)
    rehearsal.play(Game(2, 1))
    return rehearsal.close()


@pytest.fixture(scope="module")
def booth(database, tmp_path_factory):
    """The real screens: the warm-up, a wave of an invasion, and a letter spelt by brain. Its folder and markers."""
    out = tmp_path_factory.mktemp("booth")
    with playing(
        database,
        (320, 180),
        booth=True,
        paper_consent=True,
        mode="invasion",
        levels=1,
        simulate=True,
        strength=4,
        out=str(out),
    ) as game:
        while not isinstance(game.top, WarmUpScreen):
            game.wait(1)
            game.press("return")
        game.until(lambda: not isinstance(game.top, WarmUpScreen))
        while not isinstance(game.top, Results):
            game.app.player.gaze = min(game.match.game.field.alive, default=None)
            game.wait(0.5)
        while not isinstance(game.top, Initials):
            game.wait(1)
            game.press("return")
        game.app.player.gaze = 2
        game.until(lambda: game.events(MenuPicked))
        game.wait(0.5)
    return next(out.iterdir()), game


def rows_of(recording):
    with next(recording.parent.glob("*_events.tsv")).open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


@pytest.fixture(scope="module")
def exported(mixed, booth, tmp_path_factory):
    root = tmp_path_factory.mktemp("bids")
    return root, [root / line for line in invoke("export", mixed, booth[0], "--out", root).stdout.splitlines()]


def test_a_replay_gives_the_live_beliefs_to_the_last_digit(mixed):
    session = read_session(mixed)
    replay = replay_session(session)
    assert [one.posteriors for one in replay.picks] == [
        [one for one in session.entries(PosteriorSummary) if one.ticket == ticket] for ticket in (3, 4, 5)
    ]
    heard = [belief for level in replay.levels for _, belief in level.heard]
    assert heard == [answer.belief for answer in session.entries(Decision)][2:]
    document = invoke_json("replay", mixed)
    assert (document["same_as_live"], document["warnings"]) == (True, [])
    assert [(one["game"], one["mode"], one["target"], one["shots"]) for one in document["levels"][:3]] == [
        (1, "pick", None, [7]),
        (1, "pick", None, []),
        (1, "pick", None, [22]),
    ]
    assert [(one["game"], one["mode"]) for one in document["levels"][3:]] == [(2, "classic")] * 2


def test_an_invasion_replays_from_its_folder_and_from_its_markers_alone(booth, tmp_path):
    folder, game = booth
    fired = [shot.alien for shot in game.events(Shot)]
    for path in (folder, shutil.copy(folder / "recording.xdf", tmp_path / "lab.xdf")):
        replay = replay_session(read_session(path))
        assert [alien for one in replay.picks for alien in one.shots] == fired != []
        assert replay.warnings == ()
    shown = [event for event in replay.events() if isinstance(event, Flashed | FieldChanged | Shot | GameOver)]
    assert shown == game.events(Flashed | FieldChanged | Shot | GameOver)


def test_the_paper_decoder_replays_only_the_classic_levels(mixed, booth):
    document = invoke_json("replay", mixed, "--decoder", "paper")
    assert [one["mode"] for one in document["levels"]] == ["classic"] * 2
    assert "no free aim" in document["warnings"][0]
    assert "no free aim" in refused("replay", booth[0], "--decoder", "paper")


def test_a_decoder_that_is_sure_only_as_the_player_leaves_fires_nothing(tmp_path):
    rehearsal = Rehearsal(tmp_path)
    rehearsal.connect(SimulatedBrain(1, **BRAIN))
    emit = rehearsal.emit
    rehearsal.emit = lambda event: isinstance(event, Shot) or emit(event)
    rehearsal.pick([7])
    replay = replay_session(read_session(rehearsal.close()))
    assert (replay.same_as_live, replay.picks[0].shots) == (True, [])


def test_an_export_labels_no_flash_of_free_aim(mixed, booth, exported):
    (_, game), (_, (first, second)) = booth, exported
    kinds = Counter(row["trial_type"] for row in rows_of(second))
    assert kinds.keys().isdisjoint({"target", "nontarget", "hit", "miss", "level"})
    counted = (kinds["free_flash"], kinds["menu_flash"], kinds["practice_target"] + kinds["practice_nontarget"])
    assert counted == tuple(len(game.events(kind)) for kind in (Flashed, MenuFlashed, PracticeFlashed))
    shots = [int(row["aliens"]) for row in rows_of(second) if row["trial_type"] == "shot"]
    assert shots == [shot.alien for shot in game.events(Shot)]
    assert {row["aliens"] for row in rows_of(second) if row["trial_type"] == "menu_pick"} == {"n/a"}
    described = json.loads(next(second.parent.glob("*_events.json")).read_bytes())["trial_type"]["Levels"]
    assert kinds.keys() <= described.keys()
    classic = [(level.selection, level.target) for level in read_session(mixed).levels]
    assert [(one.number, one.target) for one in read_labelled(first).selections] == classic
    assert [number for number, _ in classic] == [4, 5]


def test_the_bids_validator_finds_no_error(exported, tool):
    command = [tool("bids-validator-deno"), exported[0], "--json"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"})
    assert [issue for issue in json.loads(done.stdout)["issues"]["issues"] if issue["severity"] == "error"] == []


def test_free_aim_is_neither_scored_nor_built_into_a_database(mixed, booth, exported, tmp_path):
    for path in (booth[0], exported[1][1]):
        assert "no known target" in refused("evaluate", path)
        assert "no known target" in refused("db", "build", path, "--out", tmp_path / "lab.npz")
    (scored,) = invoke_json("evaluate", mixed)["recordings"]
    assert [level["selection"] for level in scored["games"][0]] == [4, 5]
    assert "Only its classic levels" in scored["warnings"][0]


def test_epochs_of_free_aim_come_apart_and_without_labels(mixed, booth):
    session = read_session(mixed)
    assert len(api.read_epochs(mixed)) == 12 * sum(len(level.shots) for level in session.levels)
    free = api.read_epochs(mixed, free_aim=True)
    assert free.event_id == {"free_flash": 3}
    assert len(free) == sum(len(one.flashes) for pick in session.picks for one in pick.repetitions)
    assert free.metadata.groupby("selection")["shot"].first().fillna(-1).tolist() == [7, -1, 22]
    with pytest.raises(InvadersError, match="free_aim=True"):
        api.read_epochs(booth[0])
    assert list(api.read_raw(booth[0]).annotations.description).count("shot") == len(booth[1].events(Shot))


def test_the_report_of_an_invasion_claims_no_accuracy(booth, page, tmp_path):
    folder, game = booth
    invoke("report", folder, "--out", tmp_path / "page.html")
    page.goto((tmp_path / "page.html").as_uri())
    assert page.locator("#hits, #auc, #responses img").count() == 0
    assert page.locator("#shots").inner_text().split()[0] == str(len(game.events(Shot)))
    assert page.locator("#games td").last.inner_text() == str(game.events(GameOver)[0].score)
    assert page.locator("#free-aim img").evaluate("image => image.naturalWidth") > 0
    # Empty beats are no jitter.
    assert "(SD 0.0 ms)" in page.locator("#timing").inner_text()
