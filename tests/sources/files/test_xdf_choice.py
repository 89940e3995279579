"""A recorder at a fair saves every stream that it can see."""

from pathlib import Path

import numpy as np
import pytest

from invaders.eeg.stream import Header
from invaders.errors import InvadersError
from invaders.sources.files.xdf import XdfStream
from invaders.sources.files.xdf_choice import XdfStreams

NONE = np.empty(0)


def stream(name, host, span_s, source_id="", desc="", kind="EEG"):
    xml = f"<info><hostname>{host}</hostname><desc>{desc}</desc></info>"
    header, stamps_s = Header(name, ("", ""), 250, kind, source_id=source_id, xml=xml), np.linspace(*span_s, 9)
    is_text = kind == "Markers"
    return XdfStream(header, stamps_s, np.ones((9, 0 if is_text else 2)), ("{}",) * 9 * is_text, NONE, NONE)


def cap(host="a", span_s=(0, 60), source_id="cap", name="Cap", kind="EEG"):
    return stream(name, host, span_s, source_id, kind=kind)


def game(host="a", span_s=(0, 60), plays=None):
    desc = "" if plays is None else f"<headsets><stream>{plays}</stream></headsets>"
    return stream("BrainInvaders", host, span_s, desc=desc, kind="Markers")


def places(choice, streams):
    return [next(at for at, one in enumerate(streams) if one is run) for run in choice.runs]


@pytest.mark.parametrize(
    ("streams", "keys"),
    [
        ([cap(), cap("b")], ["Cap#a", "Cap#b"]),
        ([cap(), cap("b", (70, 90))], ["Cap#a", "Cap#b"]),
        ([cap(), cap(source_id="other")], ["Cap#cap", "Cap#other"]),
        ([cap(), cap()], ["Cap#1", "Cap#2"]),
        ([cap(), cap(), cap(span_s=(70, 90))], ["Cap#1", "Cap#2", "Cap#3"]),
    ],
)
def test_namesakes_are_refused_with_a_key_that_takes_each_alone(streams, keys):
    file = XdfStreams(streams, Path("fair.xdf"))
    for given in (None, "Cap"):
        with pytest.raises(InvadersError, match=".*".join(keys)):
            file.eeg(given)
    assert [places(file.eeg(key), streams) for key in keys] == [[at] for at in range(len(keys))]


def test_a_headset_is_followed_through_its_outages_and_not_into_its_neighbour_s():
    streams = [cap(span_s=(70, 90)), cap("b", (95, 99)), cap(), cap(kind="ACC"), cap("a", (0, 99), "other")]
    assert places(XdfStreams(streams, Path()).eeg("Cap#3"), streams) == [2, 0]
    alone = [cap(), cap(span_s=(70, 90), source_id="fresh"), cap(kind="ACC")]
    choice = XdfStreams(alone, Path()).eeg()
    assert places(choice, alone) == [0, 1]
    assert "another source id" in choice.warnings[0]


def test_the_eeg_that_the_game_names_is_taken_and_the_other_is_spoken_of():
    streams = [cap(name="A"), cap(name="B"), game(plays="B")]
    choice = XdfStreams(streams, Path()).eeg()
    assert places(choice, streams) == [1]
    assert '"A"' in choice.warnings[0]


@pytest.mark.parametrize(
    ("games", "taken"),
    [
        ([game("b"), game()], [1]),
        ([game("b", plays="Cap"), game(plays="Cap")], [1]),
        ([game(plays="Other"), game(plays="Cap")], [1]),
        ([game(span_s=(40, 60)), game("b", (31, 39)), game(span_s=(0, 30), plays="Cap")], [2, 0]),
    ],
)
def test_each_headset_keeps_to_the_markers_of_its_own_game(games, taken):
    choice = XdfStreams([*games, eeg := cap()], Path()).game(eeg)
    assert places(choice, games) == taken
    assert "another game" in choice.warnings[0]


@pytest.mark.parametrize("games", [[game(), game()], [game("b", (0, 20)), game("c", (30, 60))]])
def test_games_that_could_each_be_the_one_are_chosen_between_by_the_user(games):
    file = XdfStreams([*games, eeg := cap()], Path())
    with pytest.raises(InvadersError, match="markers of 2 games") as refusal:
        file.game(eeg)
    key = str(refusal.value).split('"')[-2]
    assert file.eeg(key).longest is eeg
    assert places(file.game(eeg, key), games) == [0]
