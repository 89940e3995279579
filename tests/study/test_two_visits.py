"""Three simulated participants come twice, for cued picks and rest, through the real screens and into BIDS."""

import json
import math
import os
import re
import subprocess

import pandas
import pytest

from invaders.game.events import BlockStarted, LevelStarted, WarmUpOver
from invaders.session.journal import LevelOver, PickOver
from invaders.session.reading import read_session
from tests.in_process import invoke, invoke_json
from tests.studies import hurried, sit

pytestmark = pytest.mark.long

PROTOCOL = """name = "aim"
order = "balanced"
seed = 1
levels = 1
strength = 6
mute = true
mode = "pick"
memory = "remembered"

[[block]]
condition = "cued"
cued = true
groups = "steered"

[[block]]
condition = "rest"
at_rest = true
limit_s = 3
"""
CODES = ("P1", "P2", "P3")


def run(folder, protocol, code, *flags):
    """Returns the driver, which has the markers."""
    (folder / "aim.toml").write_text(protocol)
    with hurried(refresh_hz=25.0, drawn=False) as game:
        invoke("study", folder / "aim.toml", "--participant", code, "--out", folder / "data", "--autoplay", *flags)
    return game


def sessions_in(folder):
    return [read_session(path.parent) for path in folder.glob("data/*/session.json")]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Its folder, and its sessions by participant, visit and condition."""
    folder = tmp_path_factory.mktemp("visits")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INVADERS_HOME", str(folder / "home"))
        for visit in (1, 2):
            for code in CODES:
                run(folder, PROTOCOL, code, "--visit", visit)
        invoke("export", folder / "data", "--out", folder / "bids")
    return folder, {(one.block.participant, one.block.visit, one.block.condition): one for one in sessions_in(folder)}


def test_the_order_turns_round_and_the_decoder_remembers(study):
    sessions = study[1]
    assert [[sessions[code, visit, "cued"].block.number for visit in (1, 2)] for code in CODES] == [
        [1, 2],
        [2, 1],
        [1, 2],
    ]
    assert [sessions["P1", 1, "cued"].description.returning, sessions["P1", 2, "rest"].description.returning] == [
        False,
        True,
    ]


def test_the_simulated_brain_watches_the_cue_and_nothing_at_rest(study):
    for (_, _, condition), session in study[1].items():
        [pick] = session.picks
        assert not session.levels
        if condition == "cued":
            assert (pick.shots, pick.rest) == ([pick.target], False)
        else:
            assert (pick.target, pick.rest, pick.timed_out, pick.shots) == (None, True, True, [])
            assert 3 <= pick.seconds < 4.5
    for condition in ("cued", "rest"):
        replay = invoke_json("replay", (session := study[1]["P2", 2, condition]).path)
        assert (replay["same_as_live"], replay["levels"][0]["target"]) == (True, session.picks[0].target)


def test_the_export_is_valid_bids_with_a_session_for_each_visit(study, tool, tmp_path):
    root = study[0] / "bids"
    (resumed := tmp_path / "resumed.toml").write_text('levels = 1\n[[block]]\ncondition = "a"')
    invoke("export", *sit(resumed, "Q1", tmp_path, blocks=0, cut=True), *sit(resumed, "Q1", tmp_path), "--out", root)
    command = [tool("bids-validator-deno"), root, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"})
    assert [issue for issue in json.loads(done.stdout)["issues"]["issues"] if issue["severity"] == "error"] == []
    assert len(list(root.glob("sub-*/ses-*/eeg/*.vhdr"))) == 12 + 2
    for (code, visit, condition), session in study[1].items():
        [table] = root.glob(f"sub-{code}/ses-0{visit}/eeg/*_run-0{session.block.number}_events.tsv")
        rows, [pick] = pandas.read_csv(table, sep="\t", dtype={"aliens": str}).set_index("trial_type"), session.picks
        if condition == "cued":
            assert (rows.aliens["pick"], rows.on_target["shot"]) == (str(pick.target), 1)
            lit = [pick.target in flash.aliens for one in pick.repetitions for flash in one.flashes]
            assert list(rows.on_target["free_flash"]) == lit
        else:
            assert rows.onset["time_up"] - rows.onset["rest"] == pytest.approx(pick.end_s - pick.start_s, abs=0.02)


def test_a_cue_that_is_not_watched_is_missed_and_the_decoder_is_never_told_it(tmp_path, monkeypatch):
    monkeypatch.setattr("invaders.engine.players.player.Player.see", lambda *_: None)
    run(tmp_path, 'seed = 1\n[[block]]\ncondition = "a"\nmode = "pick"\ncued = true\nlevels = 2\nlimit_s = 3', "P1")
    [session] = sessions_in(tmp_path)
    assert [(pick.target is None, pick.timed_out, pick.shots) for pick in session.picks] == [(False, True, [])] * 2
    assert session.entries(PickOver) == [PickOver(None)] * 2
    assert not session.entries(LevelOver)
    assert '"target"' not in (session.path / "journal.jsonl").read_text()


def test_a_block_that_asks_for_the_warm_up_begins_with_it(tmp_path):
    game = run(tmp_path, 'seed = 1\nstrength = 6\n[[block]]\ncondition = "a"\nlevels = 1\nwarm_up = true', "P1")
    kinds = [type(event) for event in game.events(WarmUpOver | BlockStarted | LevelStarted)]
    assert kinds == [WarmUpOver, BlockStarted, LevelStarted]


def test_the_reports_figures_can_be_worked_out_from_the_tidy_tables(study, tmp_path):
    data, keys = study[0] / "data", ["participant", "visit", "condition"]
    assert "pools" not in invoke("report", data, "--out", tmp_path / "report.html").stderr
    invoke("export", data, "--flashes", tmp_path / "flashes.csv", "--selections", tmp_path / "selections.csv")
    report, flashes, picks = (pandas.read_csv(tmp_path / f"{name}.csv") for name in ("report", "flashes", "selections"))
    report = report.set_index(keys)
    assert list(report.index) == [(code, visit, one) for code in CODES for visit in (1, 2) for one in ("cued", "rest")]
    assert dict(flashes.groupby(["session", "selection"]).size()) == dict(
        picks.set_index(["session", "selection"]).flashes
    )
    assert dict(flashes.groupby("task").is_target.max().fillna(-1)) == {"cued": 1, "rest": -1}

    cued, rest = (picks[picks.task == task].groupby(keys) for task in ("cued", "rest"))
    assert (cued.correct.mean() == 1).all()  # so that a selection is worth all of its bits
    figures = {
        "first_shot_accuracy": cued.correct.mean(),
        "pick_s": cued.seconds.median(),
        "bits_per_minute": 60 * math.log2(36) / (3.7 + cued.seconds.mean()),
        "rest_s": rest.seconds.sum(),
        "false_picks_per_minute": 60 * rest.shots.sum() / rest.seconds.sum(),
    }
    for column, values in figures.items():
        assert list(report[column][values.index]) == pytest.approx(list(values), rel=1e-5)
    page, rates = (tmp_path / "report.html").read_text(encoding="utf-8"), figures["bits_per_minute"].unstack("visit")
    means, differences = re.findall(r"<th>Bits a minute</th><td><b>.*?</tr>", page, re.S)
    shown = [float(one.replace("\N{MINUS SIGN}", "-")) for one in re.findall("<b>(.*?)</b>", means + differences)]
    assert shown == pytest.approx([*rates.mean(), (rates[2] - rates[1]).mean()], abs=0.051)
