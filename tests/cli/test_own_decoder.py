"""`--decoder file.py:factory` and `--decoder module:factory`."""

import json
import pickle
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from invaders.config.settings_file import load_settings
from invaders.game.events import Shot
from invaders.session.reading import read_session
from invaders.study.protocol import name_and_columns, read_protocol
from tests.in_process import invoke, invoke_json, refused
from tests.manual import blocks_of
from tests.sessions import write_session
from tests.studies import hurried

EXAMPLE = Path(__file__).parents[2] / "examples" / "riemann_decoder.py"
REMEMBERING = f"""
{next(block.text for block in blocks_of("api", "python") if "class Accumulator" in block.text)}

class Remembering(Accumulator):
    targets = ()

    def end_selection(self, target):
        super().end_selection(target)
        self.targets = (*self.targets, -1 if target is None else target)

    def memory(self):
        return {{"targets": self.targets}}

    def load_memory(self, arrays):
        self.targets = tuple(arrays["targets"])

def make():
    import runpy
    print("fitting")
    return Remembering(runpy.run_path({str(EXAMPLE)!r})["make"]())
"""


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    return write_session(tmp_path_factory.mktemp("calibration"), levels=9, strength=6.0, decoder="paper", seed=5)


@pytest.fixture(autouse=True)
def _set_up(calibration, monkeypatch, tmp_path):
    monkeypatch.setenv("CALIBRATION", str(calibration))
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)


def play(*flags, out="out", run=invoke):
    with hurried(drawn=False) as game:
        said = run("play", "--autoplay", "--strength", 6, "--seed", 1, "--levels", 2, "--out", out, *flags)
    return game, said, next(Path(out).glob("*"), None)


def written(text, name="mine.py"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(f"import numpy as np\n{text}\n")
    return f"{name}:make"


@pytest.mark.long
def test_the_pyriemann_example_plays_and_replays():
    game, _, folder = play("--decoder", f"{EXAMPLE}:make", "--player", "Ada")
    assert sum(shot.hit for shot in game.events(Shot)) == 2
    assert len(game.events(Shot)) <= 4
    replayed = invoke_json("replay", folder, "--decoder", f"{EXAMPLE}:make")
    assert (replayed["same_as_live"], replayed["decoder"]) == (True, "riemann_decoder.py:make")
    assert invoke_json("evaluate", folder, "--decoder", f"{EXAMPLE}:make")["recordings"][0]["auc"] > 0.9
    assert "riemann_decoder.py:make decoder cannot tell" in refused(
        "play", "--decoder", f"{EXAMPLE}:make", "--mode", "pick"
    )
    assert len(EXAMPLE.read_text().splitlines()) < 60


@pytest.mark.long
def test_the_documented_protocol_has_free_aim_and_a_memory(home):
    decoder = written(REMEMBERING)
    game, _, first = play("--decoder", decoder, "--player", "Ada")
    _, picked, second = play("--decoder", decoder, "--player", "Ada", "--mode", "pick", out="later")

    rows = [line.split() for line in picked.stdout.splitlines() if line.startswith("Pick")]
    assert [row[2] for row in rows] == [row[3] for row in rows] != []
    replayed = invoke_json("replay", second, "--decoder", decoder)
    assert (replayed["same_as_live"], replayed["returning"]) == (True, True)
    assert invoke_json("evaluate", first, "--decoder", decoder)["recordings"][0]["auc"] > 0.9
    [kept] = home.glob("players/*/decoder-own-*.npz")
    hits = [shot.alien for shot in game.events(Shot) if shot.hit]
    assert np.load(kept)["memory/targets"].tolist() == [*hits, -1, -1]


def classifier(body):
    return f"class C:\n    def decision_function(self, X):\n        {body}\ndef make(): return C()"


def follower(answer):
    return f"class D:\n    def add_epoch(self, epoch, lit): return {answer}\n    end_selection = print\nmake = D"


@pytest.mark.parametrize(
    ("code", "said"),
    [
        (classifier("return 1 / 0"), "ZeroDivisionError: division by zero (mine.py, line 4)"),
        (classifier("raise SystemExit"), "SystemExit"),
        (classifier("return np.full(len(X), np.nan)"), "one finite score for each epoch"),
        (classifier("__import__('released').wait()"), "has hung"),
        (classifier("pass") + "\nC.channels = ['Cz', 'Nose', 'T9']", 'needs "Nose", T9, and this cap has'),
        (follower("np.ones(36)"), "sum to at most 1"),
        (follower("None"), "must return 36 probabilities"),
    ],
)
def test_a_fault_in_play_names_the_decoder_and_keeps_the_session(code, said, monkeypatch):
    monkeypatch.setitem(sys.modules, "released", released := threading.Event())
    if said == "has hung":
        monkeypatch.setattr("invaders.p300.own_calls._HUNG_S", 1.0)
    _, message, folder = play("--decoder", written(code), run=refused)
    released.set()
    assert "The decoder mine.py:make " in message
    assert said in message
    if "needs" not in said:
        session = read_session(folder)
        assert (len(session.levels), session.warnings) == (1, ())


@pytest.mark.parametrize(
    ("code", "name", "said"),
    [
        ("", "gone.py:make", "there is no file"),
        ("", "not_installed:make", "No module named 'not_installed'"),
        ("", "mine.py:make", "mine.py has no function make"),
        ("def make(:", "mine.py:make", "SyntaxError"),
        ("def make(path): pass", "mine.py:make", "called with no argument"),
        ("def make(): pass", "mine.py:make", "returned a NoneType"),
    ],
)
def test_a_decoder_that_cannot_be_loaded_is_refused_before_the_game(code, name, said):
    written(code)
    message = refused("play", "--autoplay", "--decoder", name, "--out", "out")
    assert f"The decoder {name} " in message
    assert said in message
    assert not Path("out").exists()


@pytest.mark.long
def test_a_path_starts_from_the_file_that_names_it_and_stays_out_of_the_log(tmp_path):
    written(classifier("return X[:, :, 38].sum(axis=1)"), "Ada Lovelace/mine.py")
    written(classifier("return X[:, 0, 0]"), "Ada Lovelace/beside_the_protocol.py")
    Path("Ada Lovelace/game.toml").write_text('decoder = "mine.py:make"')
    protocol = Path("Ada Lovelace/study.toml")
    protocol.write_text(
        'decoder = "mine.py:make"\n[[block]]\ncondition = "a"\n'
        '[[block]]\ncondition = "b"\ndecoder = "beside_the_protocol:make"'
    )
    _, _, folder = play("--config", "Ada Lovelace/game.toml")
    invoke("export", folder, "--out", "bids")
    logs = [folder / "session.json", *Path("bids").rglob("*_eeg.json")]
    assert [('"mine.py:make"' in text, "Lovelace" in text) for text in map(Path.read_text, logs)] == [(True, False)] * 2

    before = read_protocol(protocol)
    assert [type(block.settings.decoder.load()).__name__ for block in before.blocks] == ["C", "C"]
    written(classifier("return X[:, 1, 1]"), "Ada Lovelace/mine.py")
    assert read_protocol(protocol).digest != before.digest
    # `evaluate --jobs` sends the settings to other processes.
    sent = pickle.loads(pickle.dumps(load_settings(Path("Ada Lovelace/game.toml"))))
    assert sent.decoder.file == tmp_path / "Ada Lovelace" / "mine.py"


@pytest.mark.long
@pytest.mark.parametrize("name", ["trap.py:make", "trap:make"])
def test_nothing_that_is_stored_causes_an_import(name, tmp_path):
    folder = write_session(tmp_path / "out", levels=1, decoder="paper")
    for place in (tmp_path, folder):
        (place / "trap.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    sys.path.append(str(tmp_path))
    description = json.loads((folder / "session.json").read_text())
    description["settings"]["decoder"] = name
    (folder / "session.json").write_text(json.dumps(description))
    (folder / "protocol.toml").write_text(f'decoder = "{name}"\n[[block]]\ncondition = "a"')

    assert f"add --decoder {name} " in refused("replay", folder)
    assert invoke_json("replay", folder, "--decoder", "paper")["same_as_live"]
    assert f"played with --decoder {name}" in invoke("evaluate", folder).stderr
    invoke("export", folder, "--out", "bids")
    invoke("report", folder)
    assert "could not be compared with a replay" in (folder / "report.html").read_text(encoding="utf-8")
    name_and_columns(folder / "protocol.toml")
    assert not (tmp_path / "ran").exists()
