"""docs/reference.md and docs/markers.md list what the program has: no less, and no more."""

import re
from typing import get_args

import msgspec
import pytest

from invaders.game.events import Event, from_marker, to_marker
from tests.docs.settings_tables import PAGE, with_current_tables
from tests.manual import blocks_of, commands, prose_of

COMMANDS = commands()
SECTIONS = dict(re.findall(r"^## `(invaders.*?)`\n(.*?)(?=^## |\Z)", prose_of("reference"), re.M | re.S))


def table_rows(text):
    return [
        [cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in re.findall(r"^\| `.*", text, re.M)
    ]


def rows_of(name):
    """A command's rows, by each flag or key in their first cell."""
    return {flag: row for row in table_rows(SECTIONS.get(name, "")) for flag in re.findall(r"`([\w-]+)[^`]*`", row[0])}


def options_of(name):
    shown = [one for one in COMMANDS[name].params if one.param_type_name == "option" and not one.hidden]
    return {flag: one for one in shown for flag in (*one.opts, *one.secondary_opts)}


def test_each_command_has_a_section_and_a_place_in_the_readme():
    assert set(SECTIONS) == set(COMMANDS)
    listed = " ".join(row[0] for row in table_rows(prose_of("README")))
    assert {name.split()[1] for name in COMMANDS if " " in name} <= set(re.findall(r"[\w-]+", listed))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_rows_are_its_flags(name):
    rows, options = rows_of(name), options_of(name)
    missing = [f"| `{flag}` | | {one.help} |" for flag, one in options.items() if flag not in rows]
    assert not missing, f"Add to `{name}` in docs/reference.md:\n" + "\n".join(missing)
    assert {flag for flag in rows if flag.startswith("-")} <= set(options)


def test_the_tables_of_play_are_what_the_settings_say():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_current_tables(page), "Run `python -m tests.docs.settings_tables`."


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "invaders play"])
def test_defaults_are_the_programs(name):
    rows = rows_of(name)
    for flag, option in options_of(name).items():
        if flag not in rows or rows[flag][1].startswith("As "):  # it refers to another command's row
            continue
        default = option.default
        if default is not None and not isinstance(default, bool):
            assert rows[flag][1] == (f"{default:,g}" if isinstance(default, int | float) else f"`{default}`"), flag


def test_the_markers_page_has_each_event_with_its_keys():
    listed = {}
    for table in prose_of("markers").split("| `event` |")[1:]:
        for row in table_rows(table.split("\n\n")[0]):
            for event in re.findall(r"\w+", row[0]):
                listed.setdefault(event, set()).update(re.findall(r"`(\w+)`", row[1]))
    sent = {
        one.__struct_config__.tag: {key.encode_name for key in msgspec.structs.fields(one)} for one in get_args(Event)
    }
    assert listed == sent


def test_the_sample_marker_is_one_that_the_game_could_send():
    sample = msgspec.json.decode(text := blocks_of("markers", "json")[0].text)
    assert sample.items() <= msgspec.json.decode(to_marker(from_marker(text))).items()
