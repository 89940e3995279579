import dataclasses

import pytest

from invaders.sources.live.games import GameStream
from invaders.sources.live.own_headset import OwnHeadset
from invaders.sources.live.sender import Sender, meant_by


def cap(uid, source_id="cap", host="here"):
    return Sender("Cap", "EEG", host, source_id, uid)


MINE, TWIN, OTHER = cap("mine"), cap("twin"), cap("other", "theirs")


@pytest.mark.parametrize(
    ("beside", "live", "taken"),
    [
        pytest.param([], [cap("new")], ["new"], id="started again"),
        pytest.param([], [cap("new", "fresh")], ["new"], id="with a new id"),
        pytest.param([], [MINE, cap("new")], ["mine", "new"], id="beside the app that hung"),
        pytest.param([], [MINE, cap("new", "fresh")], ["mine"], id="another while ours is only silent"),
        pytest.param([], [cap("new", host="there")], [], id="the same id on another computer"),
        pytest.param([], [cap("a"), cap("b")], [], id="two at once"),
        pytest.param([], [cap("a"), cap("b", "fresh")], ["a"], id="two, and one has the id"),
        pytest.param([TWIN], [TWIN], [], id="a twin that ran beside it"),
        pytest.param([TWIN], [TWIN, cap("new")], ["new"], id="back beside the twin"),
        pytest.param([TWIN], [cap("new")], [], id="either of the two"),
        pytest.param([OTHER], [cap("new", "theirs")], [], id="the neighbour started again"),
        pytest.param([OTHER], [cap("new")], ["new"], id="back after the neighbour left"),
        pytest.param([OTHER], [cap("new", "fresh")], [], id="either, with a new id"),
    ],
)
def test_only_the_own_headset_is_taken_after_an_outage(beside, live, taken):
    own = OwnHeadset(MINE, [MINE])
    own.is_sending_beside([MINE, *beside])
    assert [one.uid for one in own.among(live)] == taken


@pytest.mark.parametrize(("created_s", "taken"), [(150, []), (201, ["new"])])
def test_a_twin_that_no_search_saw_is_known_by_having_started_while_the_headset_was_sending(created_s, taken):
    own = OwnHeadset(dataclasses.replace(MINE, created_s=100), [])
    own.was_sending_at(200)
    assert [one.uid for one in own.among([dataclasses.replace(cap("new"), created_s=created_s)])] == taken


def test_another_bluetooth_address_is_another_headset():
    own = OwnHeadset(cap("mine", "Muse00:55:DA:B0:00:01"), [])
    assert own.among([cap("new", "Muse00:55:DA:B0:00:02")]) == []


def test_each_namesake_has_a_key_that_means_it_alone():
    senders = [MINE, TWIN, OTHER, cap("far", host="there"), Sender("Cap", "ACC", "here", "cap", "motion")]
    keys = [one.key(senders) for one in senders]
    assert keys == ["Cap#mine", "Cap#twin", "Cap#theirs", "Cap#there", "Cap#ACC"]
    assert [meant_by(key, senders) for key in keys] == [[one] for one in senders]


def test_a_game_on_the_headset_s_computer_comes_first_however_old_the_others_are():
    def game(host, headsets):
        return GameStream(Sender("BrainInvaders", "Markers", host, "", "", 1e6 * (host == "there")), headsets)

    games = [("here", ("cap",)), ("here", None), ("there", ("Cap#here",)), ("there", None), ("here", ("B",))]
    assert [game(*one).closeness(MINE) for one in [*games, ("there", ("Cap#there",))]] == [5, 4, 3, 2, 1, 0]
