"""What a setting says about itself decides how it is checked, kept and logged."""

import dataclasses
import json

import pytest

from invaders.config.kept import Kept
from invaders.config.settings import ABOUT, Settings
from invaders.config.settings_file import load_settings
from invaders.errors import InvadersError
from invaders.session.layout import describe


class Registry(list):
    def __contains__(self, name):
        return ":" in name or super().__contains__(name)


def test_a_registry_is_asked_each_time_and_may_contain_more_than_it_lists(monkeypatch):
    registry = Registry(["one"])
    monkeypatch.setitem(ABOUT, "stream", dataclasses.replace(ABOUT["stream"], choices=lambda: registry))
    with pytest.raises(InvadersError, match=r'--stream cannot be "two"\. Give "one"\.'):
        load_settings(stream="two")
    registry.append("two")
    assert load_settings(stream="Two").stream == "two"
    assert load_settings(stream="My.py:make").stream == "My.py:make"


def test_a_setting_that_is_not_kept_is_never_taken_from_the_kept_file():
    path = Kept(()).path
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"version": 1, "levels": 3, "decoder": "paper", "db": "a.npz", "player": "Ada"}))
    assert Kept(()).applied_to(Settings()) == Settings(levels=3)


def test_the_log_holds_nothing_that_could_name_the_player():
    private = dict.fromkeys(("player", "out", "port", "address"), "Ada")
    files = dict.fromkeys(("db", "level_file", "wave_file"), "Ada/file")
    logged = describe(Settings(**private, **files), "p00000000", "", returning=False).settings
    assert logged == Settings(db="file", level_file="file", wave_file="file")
