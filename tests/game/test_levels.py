import itertools
import math
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from invaders.config.paths import ASSETS
from invaders.errors import InvadersError
from invaders.game.colours import luminance, redness
from invaders.game.formation import PATHS, SHAPES
from invaders.game.levels import KINDS, load_levels

SMALLEST = '[[level]]\nname = "Plain"\naliens = "jelly"\ncolours = "#5ce0ff"\n'


def load(folder, text):
    path = folder / "levels.toml"
    path.write_text(text, encoding="utf-8")
    return load_levels(path)


def test_nine_levels_each_have_their_own_look_and_formation():
    levels = load_levels()
    assert len(levels) == 9
    assert len({level.formation.shape for level in levels}) == 9
    assert len({(level.scenery.land, level.scenery.landmark) for level in levels}) == 9
    assert len({level.name["fr"] for level in levels} | {level.name["en"] for level in levels}) == 18
    assert {kind for level in levels for kind in level.aliens} == set(KINDS)
    assert set(tomllib.loads((ASSETS / "sprites.toml").read_text())["aliens"]) == set(KINDS)


def test_a_level_needs_only_a_name_aliens_and_colours(tmp_path):
    (level,) = load(tmp_path, SMALLEST)
    assert level.name == {"en": "Plain", "fr": "Plain"}
    assert level.aliens == ("jelly",) * 6
    assert level.colours == ((92, 224, 255),) * 6
    assert level.drift.offset(7) == (0, 0)
    places = level.formation.places()
    assert places[6 * 2 + 3] == (places[0][0] + 3 * 112, places[0][1] + 2 * 86)


def test_case_spaces_and_a_byte_order_mark_change_nothing(tmp_path):
    typed = "\ufeff" + SMALLEST.replace('"jelly"', '[" Jelly "]').replace("#5ce0ff", "5CE0FF")
    assert load(tmp_path, typed) == load(tmp_path, SMALLEST)


def test_the_example_in_the_manual_loads(tmp_path, pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "games.md").read_text(encoding="utf-8")
    assert len(load(tmp_path, page.split("```toml")[1].split("```")[0])) == 2


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ('aliens = "jely"', "aliens cannot be 'jely'. Did you mean 'jelly'?"),
        ("aliens = []", "aliens has 0 entries"),
        ('colors = "#ffffff"', "colors is not a key. Did you mean 'colours'?"),
        ('colours = "blue"', "colours cannot be 'blue'"),
        ('colours = "#ff2010"', "saturated red"),
        ('colours = "#ff7060"', "saturated red"),
        ('colours = "#101030"', "too dark"),
        ('scenery = { glow = "#800000" }', "scenery.glow has '#800000', too near the saturated red"),
        ('scenery = { land = "dune" }', "Did you mean 'dunes'?"),
        ('name = { fr = "Un" }', "name.en is missing"),
        ("name = true", "name is True"),
        ('formation = "arch"', "formation must be a table"),
        ("formation = { row_gap = 40 }", "formation.row_gap is 40. Give a number from 78 to 103"),
        ("formation = { bend = nan }", "formation.bend is nan"),
        ("formation = { bend = true }", "formation.bend is True"),
        ('formation = { shape = "fan", bend = 80, column_gap = 90 }', "overlap"),
        ('formation = { shape = "arch", bend = 70 }', "no longer read as lines"),
        ('drift = { path = "sway", reach = 40, period_s = 10 }', "Raise period_s to 21"),
        ('drift = { path = "bob", reach = 60, period_s = 100 }', "leaves the field by 16 units"),
        ("drift = { period = 10 }", "drift.period is not a key. Did you mean 'period_s'?"),
    ],
)
def test_a_mistake_is_told_with_its_level_key_and_cure(tmp_path, line, told):
    kept = [one for one in SMALLEST.splitlines() if one.split()[0] != line.split()[0]]
    with pytest.raises(InvadersError, match=r"levels\.toml: level 2: ") as refusal:
        load(tmp_path, SMALLEST + "\n".join([*kept, line]))
    assert told in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("", "holds no levels"),
        ("level = 3", "holds no levels"),
        (SMALLEST.replace("[[level]]", "[level]"), "holds no levels"),
        (SMALLEST.replace("[[level]]", "[[levels]]"), "Did you mean 'level'"),
        ("format = 2\nnovelty = 1\n" + SMALLEST, "reads format 1. Upgrade"),
        ('format = "one"\n' + SMALLEST, "Write format = 1"),
    ],
)
def test_a_file_of_another_shape_is_refused(tmp_path, text, told):
    with pytest.raises(InvadersError, match=told):
        load(tmp_path, text)


@settings(max_examples=150)
@given(
    shape=st.sampled_from(list(SHAPES)),
    bend=st.integers(-70, 70),
    gaps=st.tuples(st.integers(88, 125), st.integers(78, 95)),
    path=st.sampled_from(list(PATHS)),
    reach=st.integers(0, 70),
    period_s=st.integers(8, 80),
)
def test_whatever_is_accepted_is_apart_slow_and_in_the_field(
    tmp_path_factory, shape, bend, gaps, path, reach, period_s
):
    text = (
        f'{SMALLEST}formation = {{ shape = "{shape}", bend = {bend}, column_gap = {gaps[0]}, row_gap = {gaps[1]} }}\n'
        f'drift = {{ path = "{path}", reach = {reach}, period_s = {period_s} }}'
    )
    try:
        (level,) = load(tmp_path_factory.getbasetemp(), text)
    except InvadersError:
        return
    places = level.formation.places()
    assert all(abs(a[0] - b[0]) > 87.9 or abs(a[1] - b[1]) > 77.9 for a, b in itertools.combinations(places, 2))
    for time_s in range(period_s):
        across, down = level.drift.offset(time_s)
        assert math.dist((across, down), level.drift.offset(time_s + 1)) <= 12
        assert all(250 + 45 <= x + across <= 1030 - 45 and 45 + 40 <= y + down <= 648 - 40 for x, y in places)


def test_colours_are_measured_as_wcag_does():
    assert luminance((255, 255, 255)) == pytest.approx(1)
    assert luminance((118, 118, 118)) == pytest.approx(1.05 / 4.54 - 0.05, abs=1e-3)
    assert (redness((200, 0, 0)), redness((0, 0, 0))) == (1, 0)
