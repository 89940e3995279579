"""Settings from a TOML file and from flags."""

import functools
import os
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

import msgspec
from msgspec import inspect

from invaders.config.own_decoder import OwnDecoder, file_in, is_own
from invaders.config.pace import can_warm_up
from invaders.config.paths import typed_path
from invaders.config.seats import HEADSET_SETTINGS, PARTNER_SETTINGS, partner_name
from invaders.config.settings import ABOUT, INTERVAL_MS, STEERED_INTERVAL_MS, Settings, flag_of
from invaders.config.unclear_lines import UnclearLine, statements, unclear_lines
from invaders.errors import InvadersError
from invaders.textfile import TomlFile, excerpt, folded, nearest, number, parse_toml

MAX_SETTING_CHARACTERS = 10_000

_PARTNER = "partner"
_SOURCES = {"simulate": "plays with no headset", "stream": "names a stream", "board": "names a board"}
_OF_A_BOARD = ("port", "address")
_SWITCHES = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def load_settings(config: Path | None = None, **flags: object) -> Settings:
    """The defaults, overridden by the file, overridden by each flag that is not None."""
    flags = {name: flag for name, flag in flags.items() if flag is not None}
    if not config:
        return settings_from({}, flags, Path(), str)
    file = _parse(config)
    return settings_from(_written(file), flags, file.path.parent, lambda name: f"{name} ({_line(file, name)})")


def unclear_settings(config: Path | None) -> tuple[UnclearLine, ...]:
    """The lines of the file that `load_settings` ignores or guesses at."""
    return unclear_lines(_parse(config), [_PARTNER]) if config else ()


def settings_from(
    written: dict[str, Any], flags: dict[str, object], folder: Path, place_in_file: Callable[[str], str]
) -> Settings:
    """`written` is what a file in `folder` sets, and `place_in_file` names such a setting in a refusal."""
    written = _without_other_partner(_without_other_source(written, flags), flags)

    def place(name: str) -> str:
        return place_in_file(name) if name in written and name not in flags else flag_of(name)

    values = {}
    for name, value in (written | flags).items():
        values[name] = value_of(Settings, name, value, place(name))
        is_path = ABOUT[name].form in ("file", "folder")
        if is_path and name not in flags:
            values[name] = path_from(folder, values[name], place(name))
        elif is_path and values[name].startswith("~"):
            values[name] = str(typed_path(values[name]))
    settings = msgspec.convert(values, Settings)
    if is_own(typed := settings.decoder):
        home = Path() if "decoder" in flags else folder
        file = Path(path_from(home, path, place("decoder"))) if (path := file_in(typed)) else None
        settings = msgspec.structs.replace(settings, decoder=OwnDecoder.named(typed, home, file))
    interval_ms = settings.interval_ms or (STEERED_INTERVAL_MS if settings.groups == "steered" else INTERVAL_MS)
    if settings.flash_ms >= interval_ms:
        both = "flash_ms", "interval_ms"
        flash, interval = (place(name) if name in values or flags.keys() & both else name for name in both)
        raise InvadersError(
            f"{flash} is {settings.flash_ms:g} and {interval} is {interval_ms:g}, "
            "so a flash would last into the next. Make the flash shorter than the interval."
        )
    if settings.warm_up and not can_warm_up(settings):
        raise InvadersError(
            f"{place('warm_up')} needs a decoder that has free aim and learns from marked aliens. "
            "Use the default decoder with supervised adaptation, or leave the warm-up out."
        )
    if len(sources := [f"{place(name)} {does}" for name, does in _SOURCES.items() if getattr(settings, name)]) > 1:
        raise InvadersError(f"{sources[0]}, and {sources[1]}. Leave out one of the two.")
    if not settings.board and (stray := [name for name in _OF_A_BOARD if getattr(settings, name)]):
        raise InvadersError(f"{place(stray[0])} needs --board, to say which headset it is. `invaders boards` has them.")
    return _with_partner(settings, place)


def given_names(config: Path | None = None, **flags: object) -> set[str]:
    """The settings that `load_settings` does not leave to their defaults."""
    written = _written(_parse(config)) if config else {}
    return {*written, *(name for name, flag in flags.items() if flag is not None)}


def value_of(owner: type[msgspec.Struct], name: str, typed: object, place: str) -> Any:
    """What somebody typed, as this field of `owner`."""
    try:
        choices = _choices_of(owner, name)
        return _as_choice(choices, str(typed).strip()) if choices else _as(_kinds(owner)[name], typed)
    except ValueError as expected:
        shown = excerpt(typed) if isinstance(typed, str) else excerpt(str(typed).lower())[1:-1]
        raise InvadersError(f"{place} cannot be {shown}. Give {expected}.") from None


def as_written(name: str, value: object) -> object:
    """A file may give a list as a TOML array or with semicolons. A flag gives it with commas."""
    if name in ABOUT and ABOUT[name].form == "list" and isinstance(value, list | str):
        return (value if isinstance(value, str) else ",".join(map(str, value))).replace(";", ",")
    return value


def meaning_of(name: str) -> str:
    """A setting's help in Markdown, followed by the values that it may have."""
    kind = _kinds(Settings)[name]
    if choices := _choices_of(Settings, name):
        return f"{ABOUT[name].help} One of {', '.join(f'`{choice}`' for choice in choices)}."
    if isinstance(kind, inspect.IntType | inspect.FloatType) and kind.le is not None:
        return f"{ABOUT[name].help} From {kind.ge:g} to {kind.le:g}."
    return ABOUT[name].help


def default_of(name: str) -> str:
    """What holds unless the setting is given, in Markdown. It is empty for a setting that is then simply off."""
    default = getattr(Settings(), name)
    if default is None or isinstance(default, bool):
        return "on" if default else ABOUT[name].unset
    return f"`{default}`" if isinstance(default, str) else f"{default:g}"


def text_fields(owner: type[msgspec.Struct]) -> list[str]:
    return [name for name, kind in _kinds(owner).items() if isinstance(kind, inspect.StrType)]


@functools.cache
def _kinds(owner: type) -> dict[str, inspect.Type]:
    described = inspect.type_info(owner)
    assert isinstance(described, inspect.StructType)
    return {field.name: _plain(field.type) for field in described.fields}


def _choices_of(owner: type, name: str) -> Collection[str]:
    registry = ABOUT[name].choices if owner is Settings else None
    return registry() if registry else getattr(_kinds(owner)[name], "values", ())


def _with_partner(settings: Settings, place: Callable[[str], str]) -> Settings:
    """A partner's headset makes a game for two, which is played together unless `team` says otherwise."""
    if settings.partner and settings.partner_board:
        raise InvadersError(
            f"{place('partner')} names a stream, and {place('partner_board')} names a board. Leave out one of the two."
        )
    given = [name for name in PARTNER_SETTINGS if getattr(settings, name) is not None]
    if not settings.partner_board and (stray := [name for name in map(partner_name, _OF_A_BOARD) if name in given]):
        raise InvadersError(f"{place(stray[0])} needs --partner-board, to say which headset it is.")
    if settings.partner or settings.partner_board:
        return msgspec.structs.replace(settings, team=settings.team or "together")
    if given and not settings.team:
        raise InvadersError(f"{place(given[0])} needs a second player. Add --partner, --partner-board or --team.")
    return settings


def _without_other_partner(written: dict[str, Any], flags: dict[str, object]) -> dict[str, Any]:
    """As `_without_other_source`, for the partner's headset."""
    board = folded(str(written.get("partner_board", ""))), folded(str(flags.get("partner_board", "")))
    if not (flags.get("partner") or board[1]) or board[0] == board[1] or not (board[0] or "partner" in written):
        return written
    dropped = set(map(partner_name, HEADSET_SETTINGS))
    return {name: value for name, value in written.items() if name not in dropped}


def _without_other_source(written: dict[str, Any], flags: dict[str, object]) -> dict[str, Any]:
    """A flag that chooses one source of EEG overrides a file that chooses another, and what it says of that one."""
    if not any(map(flags.get, _SOURCES)):
        return written
    dropped = {name for name in _SOURCES if name in written and not flags.get(name)}
    other_board = "board" in written and folded(str(written["board"])) != folded(str(flags.get("board")))
    if other_board or "stream" in dropped:
        dropped.update(set(HEADSET_SETTINGS) - _SOURCES.keys())
    return {name: value for name, value in written.items() if name not in dropped}


def _parse(config: Path) -> TomlFile:
    return parse_toml(typed_path(config), names=Settings.__struct_fields__, texts=text_fields(Settings), escapes=False)


def _written(file: TomlFile) -> dict[str, Any]:
    names = Settings.__struct_fields__
    written: dict[str, Any] = {}
    for name, value in _flattened(file.values):
        if name not in names:
            raise InvadersError(
                f"{_line(file, name)}: there is no setting {excerpt(name)}. The nearest is {nearest(name, names)}."
            )
        if name in written:
            raise InvadersError(f"{_line(file, name)}: {name} is set twice. Remove one of them.")
        written[name] = as_written(name, value)
    # An empty text leaves the default, but whether to record is too important for that, and is refused.
    return {name: value for name, value in written.items() if value != "" or name in ("record", "partner_record")}


def _flattened(table: dict[str, Any], *headings: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, *headings, key)
        else:
            yield _setting_named(*headings, key), value


def _setting_named(*keys: str) -> str:
    """The setting that the last key names. Of the headings before it, only `[partner]` has a meaning."""
    *headings, name = keys
    return partner_name(name) if _PARTNER in headings and partner_name(name) in PARTNER_SETTINGS else name


def _line(file: TomlFile, name: str) -> str:
    """The last line that sets `name`, for a message."""
    numbers = [line.number for line in statements(file) if _setting_named(*line.heading, *line.key) == name]
    return f"{file.path}, line {max(numbers, default=1)}"


def _plain(kind: inspect.Type) -> inspect.Type:
    return kind.types[0] if isinstance(kind, inspect.UnionType) else kind


def _as_choice(choices: Collection[str], text: str) -> str:
    """A registry may contain more than it lists, so it is asked first."""
    if text in choices:
        return text
    for choice in choices:
        if folded(choice) == folded(text):
            return choice
    raise ValueError(" or ".join(f'"{choice}"' for choice in choices))


def _as(kind: inspect.Type, value: object) -> Any:
    """`value` as a setting of this kind. A `ValueError` says what is expected."""
    text = str(value).strip()
    if isinstance(kind, inspect.BoolType):
        if text.lower() not in _SWITCHES:
            raise ValueError("true or false")
        return _SWITCHES[text.lower()]
    if isinstance(kind, inspect.IntType | inspect.FloatType):
        return _as_number(kind, text)
    if not isinstance(value, str | int | Path) or isinstance(value, bool):
        raise ValueError("text in quotes")
    if not 0 < len(text) <= MAX_SETTING_CHARACTERS or "\0" in text:
        raise ValueError(f"1 to {MAX_SETTING_CHARACTERS:,} printable characters")
    return text.replace("\xa0", " ")


def _as_number(kind: inspect.IntType | inspect.FloatType, text: str) -> float:
    whole = isinstance(kind, inspect.IntType)
    bounds = f"from {kind.ge:g} to {kind.le:g}" if kind.le is not None else f"from {kind.ge:g} up"
    expected = ValueError(f"a {'whole ' * whole}number {bounds}")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"{expected}, with no separator for thousands")
    try:
        value = int(text) if re.fullmatch(r"\d{1,18}", text) else number(text)
    except ValueError:
        raise expected from None
    highest = 2**63 - 1 if kind.le is None else kind.le
    if (whole and value % 1) or (kind.ge is not None and value < kind.ge) or value > highest:
        raise expected
    return int(value) if whole else value


def path_from(folder: Path, text: str, place: str) -> str:
    """A path in a settings file does not depend on where the game is started."""
    if os.name != "nt":
        if PureWindowsPath(text).drive and not text.startswith("/"):
            raise InvadersError(f"{place} is the Windows path {excerpt(text)}. Give a path on this computer.")
        text = text.replace("\\", "/")
    return str(folder.absolute() / typed_path(text))
