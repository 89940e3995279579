import threading

import numpy as np
import pylsl
import pytest

from invaders.eeg.stream import Header
from invaders.game.events import Flashed
from invaders.session import xdf_chunks
from invaders.sources.live.markers import MarkerOutlet
from tests.in_process import invoke, invoke_json, refused
from tests.outlets import Device, background, streaming, xdf_bytes

TIMES_S = 100 + np.arange(500 * 24) / 500
# Five repetitions of twelve flashes.
FLASHES_S = (102 + 4 * np.arange(5)[:, None] + 0.1833 * np.arange(12)).ravel()


def recorded(folder, delays_s, *, height=3000, markers_s=FLASHES_S, foreign_s=0.0):
    since_s = TIMES_S[:, None] - FLASHES_S - delays_s
    samples = background(3, 24, 500) + 100 * np.sin(2 * np.pi * 50 * TIMES_S)[:, None]
    samples += np.outer(((since_s >= 0) & (since_s < 0.1)).any(axis=1), [0, height / 20, height])
    content = xdf_bytes(Header("Cap", ("Cz", "Pz", "AUX"), 500), samples, TIMES_S, markers_s, foreign_s=foreign_s)
    (folder / "a.xdf").write_bytes(content)
    return folder / "a.xdf"


@pytest.mark.parametrize(("delay_ms", "height"), [(-30, 3000), (8, -3000), (150, 3000), (200, -3000), (400, 3000)])
def test_delay_and_jitter_are_measured_whichever_way_the_sensor_is_wired(tmp_path, delay_ms, height):
    delays_s = delay_ms / 1000 + np.random.default_rng(0).normal(0, 0.004, len(FLASHES_S))
    result = invoke_json("timing", recorded(tmp_path, delays_s, height=height))
    assert (result["index"], result["seen"], result["warnings"]) == (2, 60, [])
    assert result["delay_ms"] == pytest.approx(1000 * np.median(delays_s), abs=1.5)
    assert result["jitter_ms"] == pytest.approx(1000 * delays_s.std(), abs=0.5)


def test_markers_with_no_sample_near_them_are_counted_and_not_pinned_on_the_first(tmp_path):
    path = recorded(tmp_path, 0.05, markers_s=np.concatenate([FLASHES_S[:7] - 30, FLASHES_S]))
    done = invoke("timing", path)
    assert "--delay-ms 50" in done.stdout
    assert "7 of 67 markers have no signal" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"height": 0}, "No channel"),
        ({"markers_s": FLASHES_S[:5]}, "fewer than 10"),
        ({"markers_s": FLASHES_S - 40}, "Only 0 of 60"),
        ({"foreign_s": 1.8e9}, "different clocks"),
    ],
)
def test_no_delay_is_made_up(tmp_path, arguments, cause):
    assert cause in refused("timing", recorded(tmp_path, 0.05, **arguments))


def with_markers(path, **kinds):
    """A # in a kind's name stands for a number that counts up."""
    rows = sorted(
        (at_s, kind.replace("#", str(n))) for kind, times_s in kinds.items() for n, at_s in enumerate(times_s)
    )
    path.write_bytes(path.read_bytes() + b"".join(xdf_chunks.marker(2, text, at_s) for at_s, text in rows))
    return path


@pytest.mark.parametrize(
    "kinds",
    [
        {"cue": FLASHES_S - 0.06, "on": FLASHES_S},
        {"cue": FLASHES_S - 0.02, "on": FLASHES_S, "off": FLASHES_S + 0.1},
        {"cue": FLASHES_S - 0.06, "on#": FLASHES_S},
        {"cue": FLASHES_S - 0.06, "on1": FLASHES_S[::2], "on2": FLASHES_S[1::2]},
    ],
)
def test_kinds_of_marker_that_give_different_delays_are_left_to_the_user(tmp_path, kinds):
    path = with_markers(recorded(tmp_path, 0.09, markers_s=()), **kinds)
    refusal = refused("timing", path)
    assert '"cue"' in refusal
    assert '90 ms after "on' in refusal
    result = invoke_json("timing", path, *(f"--markers={kind}" for kind in kinds if kind.startswith("on")))
    assert (result["delay_ms"], result["seen"]) == (pytest.approx(90, abs=1.5), 60)
    assert '"cue"' in refused("timing", path, "--markers", "flsh")


@pytest.mark.parametrize(
    ("cue", "flash", "kind"),
    [
        ("cue {word}", "show {word}.png", "show *.png"),
        ("{hundreds}", "{tens}", "##"),
        ("{word}", "{word}s", None),
        ("1", "1", None),
    ],
)
def test_codes_that_are_never_repeated_are_sorted_into_kinds_or_refused(tmp_path, cue, flash, kind):
    path = recorded(tmp_path, 0.09, markers_s=())
    with path.open("ab") as file:
        for n, at_s in enumerate(FLASHES_S):
            parts = {"word": chr(97 + n % 26) + chr(97 + n // 26), "hundreds": 100 + n, "tens": 10 + n}
            file.write(xdf_chunks.marker(2, cue.format(**parts), at_s - 0.08))
            file.write(xdf_chunks.marker(2, flash.format(**parts), at_s))
    refusal = refused("timing", path)
    if kind:
        assert f'90 ms after "{kind}"' in refusal
        assert invoke_json("timing", path, "--markers", kind)["delay_ms"] == pytest.approx(90, abs=1.5)
    else:
        assert "do not tell apart" in refusal


@pytest.mark.parametrize("delay_ms", [40, 200])
def test_the_flashes_are_found_among_markers_of_blocks_and_responses(tmp_path, delay_ms):
    is_target, keys_s = np.arange(60) % 6 == 2, np.random.default_rng(0).uniform(101, 123, 14)
    others = {"block": FLASHES_S[::12] - 0.19, "key": keys_s, "end": FLASHES_S[11::12] + 0.5}
    path = recorded(tmp_path, delay_ms / 1000, markers_s=())
    result = invoke_json(
        "timing", with_markers(path, target=FLASHES_S[is_target], plain=FLASHES_S[~is_target], **others)
    )
    assert result["delay_ms"] == pytest.approx(delay_ms, abs=1.5)
    assert (result["kinds"], result["seen"]) == (["plain", "target"], 60)


def test_a_live_sensor_is_timed_against_the_game_s_markers():
    markers, done = MarkerOutlet(), threading.Event()

    def sensor(samples, numbers):
        return samples + np.outer((numbers - 20) % 150 < 25, [0, 2000])

    def flash(start_s):
        number = 0
        while not done.wait(max(0, start_s + 0.6 * number - pylsl.local_clock())):
            markers.send(Flashed(1, 1, 1, (0, 1, 2, 3, 4, 5), True), start_s + 0.6 * number)
            number += 1

    with streaming(Device("Sensor", ["Pz", "AUX"], shape=sensor)) as start_s:
        threading.Thread(target=flash, args=[start_s], daemon=True).start()
        try:
            result = invoke_json("timing", "Sensor", "--flashes", 12)
        finally:
            done.set()
    assert (result["index"], result["delay_ms"]) == (1, pytest.approx(78, abs=2))


@pytest.mark.long
def test_a_real_sensor(real_eeg):
    result = invoke_json("timing", real_eeg / "headsets" / "unicorn_light_sensor.xdf")
    assert (result["index"], result["seen"]) == (0, 100)
    assert result["delay_ms"] == pytest.approx(66, abs=2)
    assert result["jitter_ms"] < 2
