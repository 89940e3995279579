import json

import numpy as np
import pytest
from typer.testing import CliRunner

from invaders.analysis.compare.contrast import contrast
from invaders.analysis.compare.pairs import FEATURE_SETS, held_out_scores, strongest_connections
from invaders.analysis.compare.views import view
from invaders.cli.main import app
from invaders.errors import InvadersError
from invaders.imagery.network.detector import NetworkDetector
from invaders.imagery.network.head import template_head
from invaders.imagery.network.spectra import BANDS_HZ
from tests.cortical_simulation import CAP, rhythm, scalp, write_run

pytestmark = pytest.mark.long

REST, TASK = "rest", "think <img src=x> $a_$ 想"


def simulated_run(path, seed, rate_hz):
    """In the task, left area 4 gains a 25 Hz rhythm."""
    random, count, parts, annotations = np.random.default_rng(seed), 4 * rate_hz, [], []
    for trial in range(10):
        waves = {"left 4": 0.4 * rhythm(random, count, rate_hz, (23, 27))} if trial % 2 else {}
        parts.append(scalp(random, count, waves))
        annotations.append((4 * trial, 4, f"T{trial % 2}"))
    return write_run(path, np.hstack(parts), annotations, rate_hz)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    return [
        str(simulated_run(folder / f"{seed}_raw.fif", seed, rate_hz)) for seed, rate_hz in enumerate([120, 160, 160])
    ]


@pytest.fixture(scope="module")
def result(runs, tmp_path_factory):
    out = tmp_path_factory.mktemp("pages") / "new"
    arguments = ["switch", "compare", *runs, "--tasks", f"T0={REST},T1={TASK}", "--out", str(out), "--json"]
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    return json.loads(done.stdout)


def test_every_feature_set_tells_the_tasks_apart(result):
    (pair,) = result["pairs"]
    assert (pair["tasks"], pair["trials"]) == ([REST, TASK], [15, 15])
    assert list(pair["accuracy"]) == list(FEATURE_SETS)
    assert all(0.5 < one["low"] <= one["mean"] <= one["high"] <= 1 for one in pair["accuracy"].values())
    # The default detector alone expects a rhythm to weaken, and this one grows.
    assert all(one["mean"] > 0.9 for name, one in pair["accuracy"].items() if name != "default")


def test_the_map_shows_the_motor_rhythm_in_its_area_and_band(result):
    power = result["pairs"][0]["power"]
    t, p, band = np.array(power["t"]), np.array(power["p"]), result["bands_hz"].index([20, 30])
    left, right = result["areas"].index("left 4"), result["areas"].index("right 4")
    assert left in np.argsort(-t[band])[:3]
    assert t[band, left] > t[band, right]
    assert p[band, left] == 0.001
    assert p[result["bands_hz"].index([30, 40])].min() > 0.05


def test_the_connections_are_in_the_rhythms_band_strongest_first(result):
    connections = result["pairs"][0]["connections"]
    assert [one["band_hz"] for one in connections] == [[20, 30]] * 20
    assert connections == sorted(connections, key=lambda one: -abs(one["t"]))


@pytest.mark.parametrize("coupled", [("left 7", "right 9"), ("left 40", "right 46"), ("left 6", "right 39")])
def test_two_coupled_areas_are_among_the_most_discriminant_connections(coupled):
    """They fall into step with no change of power. Much stronger sources would leak into every area alike."""
    random, detector, names = np.random.default_rng(0), NetworkDetector(CAP, 100), template_head().area_names
    in_step, features = np.arange(60) % 2 == 1, []
    for together in in_step:
        first, second = 0.15 * rhythm(random, 200, 100), 0.15 * rhythm(random, 200, 100)
        waves = zip(coupled, (first, np.roll(first, 2) if together else second), strict=True)
        features.append(detector.features(scalp(random, 200, waves))[50_000:])
    best = strongest_connections(contrast(np.array(features), in_step, np.zeros(60)))
    (found,) = [one for one in best if one.areas == tuple(map(names.index, coupled))]
    assert BANDS_HZ[found.band] == (8, 12)
    assert found.t > 0
    assert found.p < 0.05


def test_the_page_stands_alone_and_keeps_names_as_text(result, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(f"file://{result['page']}")
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.locator("section h2").inner_text() == f"{TASK} against {REST}"
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [2000, 2000]
    assert page.locator(".connections tbody tr").count() == 20
    shown = [float(text.split()[0]) for text in page.locator("#accuracy td").all_inner_texts()]
    assert shown == [round(one["mean"], 2) for one in result["pairs"][0]["accuracy"].values()]


def test_out_never_replaces_a_recording(runs):
    with pytest.raises(InvadersError, match="Cannot write"):
        CliRunner().invoke(app, ["switch", "compare", *runs, "--out", runs[0]], catch_exceptions=False)


def test_no_window_is_scored_by_a_model_that_saw_its_run():
    runs = np.array([0, 0, 2, 2, 2, 5])

    def classify(training, labels, test):
        assert not set(training) & set(test)
        return len(training)

    assert held_out_scores(runs, runs > 0, runs, classify).tolist() == [4, 4, 3, 3, 3, 5]


@pytest.mark.parametrize(
    ("name", "leftward", "rightward"),
    [("Top", "left 4", "right 4"), ("Left", "left 10", "left 18"), ("Right, medial", "right 10", "right 17")],
)
def test_views_are_not_mirrored(name, leftward, rightward):
    areas, names = view(name, inflated=True).areas, template_head().area_names
    first, second = (np.nonzero(areas == names.index(area))[1].mean() for area in (leftward, rightward))
    assert first < second
