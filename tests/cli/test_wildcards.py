"""The commands get their patterns unexpanded here, as they do from a Windows shell."""

from pathlib import Path

import pytest

from invaders.cli.wildcards import expanded
from tests.in_process import invoke_json, refused

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.edf", "a.edf", "._a.edf", "[a].edf", "run [2]/c.edf"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("*.edf", ["[a].edf", "a.edf", "b.edf"]),
        ("?.edf", ["a.edf", "b.edf"]),
        ("[ab].edf", ["a.edf", "b.edf"]),
        ("[a].edf", ["[a].edf"]),
        ("run [2]/*.edf", ["run [2]/c.edf"]),
        ("**/c.edf", ["run [2]/c.edf"]),
        ("absent.edf", ["absent.edf"]),
    ],
)
def test_a_pattern_gives_its_files_in_order_and_a_name_that_exists_gives_itself(pattern, names):
    assert list(map(Path, expanded(pattern))) == list(map(Path, names))


@pytest.mark.parametrize(
    "command",
    [
        "evaluate",
        "export",
        "check",
        "timing",
        "replay",
        "report",
        "amplifier",
        "db info",
        "db build --out a.npz",
        "db build a.edf --out a.npz --about",
        "db build a.edf --out a.npz --add-to",
        "evaluate a.edf --db",
        "play --config",
        "play --level-file",
        "play --wave-file",
        "sessions --in",
        "switch compare",
        "switch evaluate --test a.edf --train",
        "switch evaluate --train a.edf --test",
    ],
)
def test_no_match_is_refused(command):
    assert "No file matches *.bdf" in refused(*command.split(), "*.bdf")


@pytest.mark.parametrize("command", ["check", "timing", "replay", "report", "amplifier"])
def test_a_command_of_one_file_does_not_choose_among_several(command):
    assert "matches 2 names, from a.edf to b.edf" in refused(command, "?.edf")


def test_the_matches_reach_the_command():
    assert invoke_json("db", "info", FORMATS / "data*-v1.npz")["file"] == str(FORMATS / "database-v1.npz")
    assert "a.edf is empty" in refused("evaluate", "?.edf")
    assert "b.edf" in refused("evaluate", "a.edf", "--db", "b.*")
    Path("lab.toml").write_text("levels = 0")
    assert "lab.toml, line 1" in refused("play", "--config", "*.toml")
    assert "a.edf is empty" in refused("db", "build", "?.edf", "--out", "a.npz")
