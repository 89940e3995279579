"""SIGKILL the real game at seeded random moments, and read what is left."""

import random
import subprocess
import time

import numpy as np
import pytest
import pyxdf

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.session.journal import Decision
from invaders.session.players import find_player
from invaders.session.reading import read_session
from tests.commands import INVADERS


def killed_game(out, once_logged, then_s):
    """The session of a game that was killed `then_s` after its recording first held the bytes `once_logged`."""
    arguments = ["play", "--simulate", "--autoplay", "--mute", "--interval-ms", "100", "--flash-ms", "50"]
    with subprocess.Popen([*INVADERS, *arguments, "--player", "Ada", "--out", out], stderr=subprocess.PIPE) as game:
        try:
            while not any(once_logged in path.read_bytes() for path in out.glob("[!.]*/recording.xdf")):
                assert game.poll() is None, game.stderr.read()
                time.sleep(0.05)
            time.sleep(then_s)
        finally:
            game.kill()
    (folder,) = out.iterdir()
    return folder


@pytest.mark.long
@pytest.mark.parametrize(("seed", "once_logged", "within_s"), [(0, b"XDF:", 0.5), (1, b'"shot"', 3.0)])
def test_what_is_left_reads_and_replays(tmp_path, seed, once_logged, within_s):
    folder = killed_game(tmp_path / "out", once_logged, random.Random(seed).uniform(0, within_s))
    (markers, eeg), _ = pyxdf.load_xdf(folder / "recording.xdf")
    session = read_session(folder)
    assert "cut short" in session.warnings[0]
    assert session.pseudonym == find_player("Ada").pseudonym
    np.testing.assert_array_equal(session.recording.data.samples, eeg["time_series"])
    np.testing.assert_allclose(session.recording.data.stamps_s, eeg["time_stamps"], rtol=0, atol=1e-4)
    assert len(session.events) == len(markers["time_stamps"])

    replay = replay_session(session)
    beliefs = [belief for level in replay.levels for _, belief in level.heard]
    assert replay.same_as_live
    assert beliefs == [answer.belief for answer in session.entries(Decision)][: len(beliefs)]
    assert beliefs or once_logged != b'"shot"'
