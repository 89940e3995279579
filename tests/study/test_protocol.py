import itertools
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.errors import InvadersError
from invaders.study.order import order_for, williams_square
from invaders.study.protocol import read_protocol
from tests.manual import ROOT

CLEAN = """name = "pace"
order = "balanced"
levels = 5

[[block]]
condition = "slow"
repetitions = 3
interval_ms = 250.5

[[block]]
condition = "007"
feedback = false
repetitions = 2
memory = "continued"
"""


@pytest.fixture
def read(tmp_path):
    def read(text, flags=None, encoding="utf-8"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return read_protocol(tmp_path / "study.toml", flags)

    return read


def test_a_block_has_what_stands_above_it_unless_a_flag_or_the_block_says_otherwise(read):
    text = "strength = 2\ndelay_ms = 30\n" + CLEAN + "strength = 3\n"
    slow, other = read(text, {"strength": 4, "mute": None}).blocks
    assert (slow.condition, slow.repetitions, slow.feedback, slow.memory) == ("slow", 3, True, "fresh")
    assert (other.condition, other.repetitions, other.feedback, other.memory) == ("007", 2, False, "continued")
    settings = [(one.settings.levels, one.settings.interval_ms, one.settings.strength) for one in (slow, other)]
    assert settings == [(5, 250.5, 4), (5, 188, 3)]
    assert other.settings.delay_ms == 30


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_protocol_as_people_type_it_is_the_same_protocol(read, encoding):
    typed = "Our pace study\n" + CLEAN.replace('"007"', "007").replace("250.5", "250,5").replace('"slow"', "“slow”")
    typed = typed.replace("interval_ms", "Interval-ms").replace("[[block]]", "[[Blocks]]").replace("false", "no")
    typed = typed.replace('"balanced"', "Balanced  # Williams").replace("\n", "\r\n")
    assert read(typed, encoding=encoding).design == read(CLEAN).design


def test_only_what_a_participant_would_notice_makes_another_protocol(read, tmp_path):
    digest = read(CLEAN).digest
    assert read('authors = ["A"]\nstream = "other"\nflash_ms = 100\n' + CLEAN, {"strength": 2}).digest == digest
    assert read(CLEAN.replace("= 3", "= 4")).digest != digest
    levels = tmp_path / "levels.toml"
    digests = set()
    for name, end in (("One", "\n"), ("One", "\r\n"), ("Two", "\n")):
        levels.write_text(f'[[level]]\nname = "{name}"\naliens = "jelly"\ncolours = "#5ce0ff"\n', newline=end)
        digests.add(read(CLEAN + 'level_file = "levels.toml"').digest)
    assert len(digests) == 2


def test_only_the_lines_that_a_protocol_ignores_are_quoted(read):
    instructions = 'instructions = """Rest.\n[pause]\n// note\nx = \'\'\n"""\n'
    protocol = read(f'Niet opnemen\nlicence = ""\n{CLEAN}; no EEG\n{instructions}')
    assert [(line.number, line.text) for line in protocol.unclear] == [
        (1, "Niet opnemen"),
        (2, 'licence = ""'),
        (17, "; no EEG"),
    ]


def test_instructions_may_speak_of_the_recording(read):
    text = CLEAN + 'instructions = """Do not blink\n  while we record.\nNo data is shown."""\n'
    assert read(text).blocks[1].instructions == "Do not blink\nwhile we record.\nNo data is shown."


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('name = "pace"', "holds no block"),
        (CLEAN.replace("interval_ms", "intervall"), "line 8, block 1: .* nearest is interval_ms"),
        (CLEAN.replace("= 3", "= 0"), r"repetitions \(.*line 7, block 1\) cannot be 0"),
        (CLEAN.replace("= 5", "= many"), r"levels \(.*line 3\) cannot be"),
        (CLEAN.replace("balanced", "latin"), '"balanced" or "fixed" or "random"'),
        (CLEAN.replace('condition = "slow"', ""), "block 1 has no condition"),
        (CLEAN.replace('"007"', '"Slow"'), "Spell them alike"),
        (CLEAN.replace("repetitions = 2", ""), "would give the result away"),
        (CLEAN + "flash_ms = 200", r"block 2\) is 200 and interval_ms is 188, so a flash would last"),
        (CLEAN + 'mode = "pick"', "is for classic blocks"),
        (CLEAN + 'order = "fixed"', "Move it above"),
        (CLEAN + 'decoder = "fresh"', "write memory"),
        (CLEAN + 'db = "lost.npz"', "no database at"),
        (CLEAN + 'team = "versus"', "a study has no team"),
        ("record = false\n" + CLEAN, "a study has no record"),
        (CLEAN.replace("[[block]]", "[block]"), r"\[\[block\]\]"),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, said):
    with pytest.raises(InvadersError, match=said):
        read(text)


@given(st.integers(1, 12))
def test_in_a_williams_square_each_item_has_each_place_and_each_neighbour_equally_often(size):
    rows = williams_square(size)
    each = len(rows) // size
    assert each == (2 if size % 2 and size > 1 else 1)
    assert all(sorted(row) == list(range(size)) for row in rows)
    assert all(Counter(column) == dict.fromkeys(range(size), each) for column in zip(*rows, strict=True))
    followers = Counter(pair for row in rows for pair in itertools.pairwise(row))
    assert followers == dict.fromkeys(itertools.permutations(range(size), 2), each)


@pytest.mark.parametrize(("order", "count"), [("fixed", 1), ("balanced", 6), ("random", 6)])
def test_a_pinned_block_keeps_its_place_among_the_others(read, order, count):
    blocks = "".join(f'[[block]]\ncondition = "{name}"\npinned = {name == "b"}\n' for name in "abcd")
    protocol = read(f'order = "{order}"\n{blocks}')
    orders = Counter(order_for(protocol, number, seed=number) for number in range(1, 61))
    assert len(orders) == count
    assert all(one[1] == 1 and sorted(one) == [0, 1, 2, 3] for one in orders)
    assert order != "balanced" or set(orders.values()) == {10}


def test_a_no_break_space_in_a_condition_is_a_space(read):
    blocks = read('[[block]]\ncondition = "50\u202fms"\n[[block]]\ncondition = "50\u00a0ms"').blocks
    assert [block.condition for block in blocks] == ["50 ms", "50 ms"]


def test_the_steering_example_cues_its_picks_except_at_rest():
    blocks = read_protocol(ROOT / "examples" / "steering.toml").blocks
    assert [(one.settings.groups, one.cued, one.at_rest, one.is_practice) for one in blocks] == [
        ("rows-columns", True, False, True),
        ("rows-columns", True, False, False),
        ("steered", True, False, False),
        ("rows-columns", False, True, False),
        ("steered", False, True, False),
    ]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("cued = true", 'needs mode = "pick"'),
        ('mode = "invasion"\nat_rest = true', 'needs mode = "pick"'),
        ('mode = "pick"\ncued = true\nat_rest = true', "Remove one of them"),
        ('mode = "pick"\nlimit_s = 10', "needs cued = true"),
        ("rest = true", "at_rest = true"),
    ],
)
def test_a_cue_that_could_not_be_given_is_refused(tmp_path, keys, said):
    (tmp_path / "cues.toml").write_text(f'[[block]]\ncondition = "a"\n{keys}')
    with pytest.raises(InvadersError, match=said):
        read_protocol(tmp_path / "cues.toml")
