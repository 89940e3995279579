"""A study's protocol, read from its TOML file. docs/studies.md lists the keys."""

import functools
import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, get_args

import msgspec
from msgspec import Meta

from invaders.config.decoders import has_free_aim
from invaders.config.modes import DEFAULT_MODE, MODES
from invaders.config.own_decoder import OwnDecoder
from invaders.config.pace import for_a_script
from invaders.config.paths import typed_path
from invaders.config.settings import Settings, settings_with
from invaders.config.settings_file import as_written, path_from, settings_from, text_fields, value_of
from invaders.config.unclear_lines import UnclearLine, unclear_lines
from invaders.errors import InvadersError
from invaders.game.levels import load_levels
from invaders.game.waves import load_waves
from invaders.p300.database import load_database
from invaders.session.layout import StartingMemory
from invaders.textfile import excerpt, folded, nearest, parse_toml, read_text, read_toml

Order: TypeAlias = Literal["fixed", "random", "balanced"]
# All that a participant would notice of a protocol, and nothing of how it was typed.
Design: TypeAlias = dict[str, str]

MOST_BLOCKS = 1000

_OF_THE_DESIGN, _OF_THE_SET_UP = settings_with(study="design"), settings_with(study="set-up")
_OF_THE_LAB = settings_with(study="run") + settings_with(study="protocol")
_SPELLINGS = {"blocks": "block", "author": "authors", "license": "licence", "instruction": "instructions"}
_LONGEST = {"condition": 60, "name": 100, "instructions": 700}
_REHEARSED_REST_S = 1.0
_CONTROL = re.compile(r"[\0-\x1f\x7f-\x9f\u200b\u2028-\u202e\u2066-\u2069\ufeff]")


class _Header(msgspec.Struct, frozen=True):
    name: str
    order: Order = "fixed"
    licence: str | None = None
    participants: str | None = None


class _Conduct(msgspec.Struct, frozen=True):
    condition: str
    repetitions: Annotated[int, Meta(ge=1, le=30)] | None = None
    feedback: bool = True
    memory: StartingMemory = "fresh"
    instructions: str | None = None
    rest_s: Annotated[float, Meta(ge=0, le=3600)] = 0.0
    pinned: bool = False  # it keeps its place, whatever the order
    practice: bool | None = None
    cued: bool = False
    at_rest: bool = False
    limit_s: Annotated[float, Meta(ge=3, le=600)] = 30.0


_OF_A_BLOCK = (*_Conduct.__struct_fields__, *_OF_THE_DESIGN, *_OF_THE_SET_UP)
_LISTS = ("authors", "participant_columns")
_OF_THE_STUDY = (*_Header.__struct_fields__, *_LISTS, "block", *_OF_THE_LAB)


class Block(_Conduct, frozen=True, kw_only=True):
    settings: Settings  # with a seed only if the block itself has one

    @property
    def is_practice(self) -> bool:
        """A pinned block is outside the balanced order, so it counts as practice unless the protocol says otherwise."""
        return self.pinned if self.practice is None else self.practice

    @property
    def keeps_its_place(self) -> bool:
        return self.pinned or self.is_practice


@dataclass(frozen=True)
class Protocol:
    path: Path
    name: str
    order: Order
    seed: int | None
    authors: tuple[str, ...]
    licence: str | None
    participants: Path | None  # the lab's table of them
    participant_columns: tuple[str, ...]  # those of that table that may be shared, besides the usual ones
    blocks: tuple[Block, ...]
    design: Design
    text: str
    unclear: tuple[UnclearLine, ...]

    @property
    def digest(self) -> str:
        return _digest(self.design)


def read_protocol(path: Path, flags: Mapping[str, object] | None = None, *, rehearse: bool = False) -> Protocol:
    """`flags` are settings that override those above the blocks. A rehearsal has one level a block, and short rests."""
    file = _File(typed_path(path))
    flags = {name: flag for name, flag in (flags or {}).items() if flag is not None}
    header = msgspec.convert({"name": file.path.stem} | file.values(_Header, 0), _Header)
    file.values(_Conduct, 0)
    study_seed = file.settings(0, {}, only=("seed",)).seed
    design = {"name": header.name, "order": header.order, "seed": str(study_seed), "rehearsal": str(rehearse)}
    blocks, content_of = [], functools.cache(_content_of)
    for number in range(1, len(file.tables)):
        block = _block(file, number, flags)
        own = _design_of(file, number, block, content_of)
        design |= {f"{key} of block {number}": value for key, value in own.items()}
        if rehearse:
            short = msgspec.structs.replace(block.settings, levels=1)
            block = msgspec.structs.replace(block, settings=short, rest_s=min(block.rest_s, _REHEARSED_REST_S))
        blocks.append(block)
    _check_conditions(blocks, file)
    table = header.participants and Path(path_from(file.path.parent, header.participants, file.place("participants")))
    seed = file.settings(0, {"seed": flags["seed"]}, only=()).seed if "seed" in flags else study_seed
    return Protocol(
        path=file.path,
        name=header.name,
        order=header.order,
        seed=seed,
        authors=_authors(file),
        licence=header.licence,
        participants=table or None,
        participant_columns=_participant_columns(file),
        blocks=tuple(blocks),
        design=design,
        text=file.text,
        unclear=file.unclear,
    )


def name_and_columns(path: Path) -> tuple[str, tuple[str, ...]]:
    """A protocol's `name` and `participant_columns`, which can be read even if the files that it names are gone."""
    file = _File(path)
    return file.values(_Header, 0).get("name", path.stem), _participant_columns(file)


def blocks_in_outline(path: Path) -> list[Block]:
    """A protocol's blocks with the default settings in place of their own, so that no file it names need be there."""
    file = _File(path)
    shared: dict[str, Any] = {"condition": "", "settings": Settings()} | file.values(_Conduct, 0)
    return [Block(**shared | file.values(_Conduct, number)) for number in range(1, len(file.tables))]


class _File:
    """A protocol as it was written. Table 0 is what stands above the blocks."""

    def __init__(self, path: Path) -> None:
        self.path = path
        texts = [*text_fields(_Header), *text_fields(_Conduct), *text_fields(Settings), *_LISTS, *_SPELLINGS]
        self.text = read_text(path, strict=False)
        parsed = parse_toml(path, names=(*_OF_THE_STUDY, *_OF_A_BLOCK), texts=texts, escapes=False)
        self.unclear = unclear_lines(parsed, ("block", "blocks"))
        self._lines = _lines_of_keys(self.text)
        top = self._known(parsed.values, 0)
        blocks = top.pop("block", [])
        blocks = [blocks] if isinstance(blocks, dict) else blocks
        if not (blocks and isinstance(blocks, list) and all(isinstance(block, dict) for block in blocks)):
            raise InvadersError(f"{path} holds no block. Begin each one with a line that reads [[block]].")
        if len(blocks) > MOST_BLOCKS:
            raise InvadersError(
                f"{path} has {len(blocks):,} blocks, and a protocol may have up to {MOST_BLOCKS:,}. "
                "Give each block more levels, or spread the blocks over several visits with --visit."
            )
        self.tables = [top, *(self._known(block, number) for number, block in enumerate(blocks, 1))]

    def place(self, key: str, number: int = 0) -> str:
        """Where the value comes from that block `number` has for `key`."""
        number *= key in self.tables[number]
        return f"{key} ({self._line(key, number)})"

    def _line(self, key: str, number: int) -> str:
        found = f", line {self._lines[number, key]}" if (number, key) in self._lines else ""
        return f"{self.path}{found}" + f", block {number}" * bool(number)

    def _known(self, table: dict[str, Any], number: int) -> dict[str, Any]:
        known: dict[str, Any] = {}
        valid = _OF_A_BLOCK if number else [key for key in (*_OF_THE_STUDY, *_OF_A_BLOCK) if key != "condition"]
        for typed, value in table.items():
            where = self._line(key := _spelt(typed), number)
            if key in known:
                raise InvadersError(f"{where}: {key} is set twice. Remove one of them.")
            if key not in valid:
                raise InvadersError(f"{where}: {_why_not(key, number, valid)}")
            known[key] = as_written(key, value)
        return {key: value for key, value in known.items() if value != ""}

    def values(self, kind: type[msgspec.Struct], number: int) -> dict[str, Any]:
        """The fields of `kind` that a table sets."""
        values = {}
        for key in (key for key in kind.__struct_fields__ if key in self.tables[number]):
            value = values[key] = value_of(kind, key, self.tables[number][key], self.place(key, number))
            if key == "instructions":
                values[key] = "\n".join(" ".join(line.split()) for line in value.replace("\\n", "\n").split("\n"))
            elif isinstance(value, str) and _CONTROL.search(value):
                raise InvadersError(f"{self.place(key, number)} has a tab, a line break or the like. Take it out.")
            elif key in ("name", "condition"):
                # A French keyboard puts a no-break space in "50 ms", and nobody could type that to select it.
                values[key] = re.sub(r"\s", " ", value)
            if key in _LONGEST and len(value) > _LONGEST[key]:
                raise InvadersError(f"{self.place(key, number)} is over {_LONGEST[key]} characters long. Shorten it.")
        return values

    def settings(self, number: int, flags: Mapping[str, object], only: tuple[str, ...] | None = None) -> Settings:
        own = self.tables[number]
        written = {key: value for key, value in self.tables[0].items() if key != "seed"} | own
        wanted = Settings.__struct_fields__ if only is None else only
        return settings_from(
            {key: value for key, value in written.items() if key in wanted},
            {key: flag for key, flag in flags.items() if not (number and (key in own or key == "seed"))},
            self.path.parent,
            lambda key: self.place(key, number),
        )


def _lines_of_keys(text: str) -> dict[tuple[int, str], int]:
    """The last line that sets each key, by the number of its table and its name."""
    number, lines = 0, {}
    for at, line in enumerate(text.split("\n"), 1):
        number += bool(re.match(r"\s*\[+\s*blocks?\s*]", line, re.I))
        typed, equals, _ = line.partition("=")
        if equals and "#" not in typed:
            lines[number, _spelt(folded(typed))] = at
    return lines


def _spelt(key: str) -> str:
    return _SPELLINGS.get(key, key)


def _why_not(key: str, number: int, valid: tuple[str, ...] | list[str]) -> str:
    if number and key == "name":
        return "a block has a condition, not a name. Write condition."
    if number and key in _OF_THE_STUDY:
        return f"{key} holds for the whole study. Move it above the first [[block]]."
    if key == "condition":
        return "a condition belongs to a block. Put a line that reads [[block]] above it."
    if key == "rest":
        return "there is no key rest. For a break after a block write rest_s, and for a block of rest, at_rest = true."
    if key in ("visit", "visits"):
        return "every visit follows the same protocol. Remove the line, and say which visit it is with --visit."
    if key in Settings.__struct_fields__:
        return (
            f"a study has no {key}. It is for one participant at a time, with no menus, and is always recorded in "
            "--out under the --participant code. Remove the line."
        )
    return f"there is no key {excerpt(key)}. The nearest is {nearest(key, valid)}."


def _block(file: _File, number: int, flags: Mapping[str, object]) -> Block:
    own = file.values(_Conduct, number)
    if "condition" not in own:
        raise InvadersError(f'{file.path}: block {number} has no condition. Add a line such as condition = "slow".')
    if folded(str(file.tables[number].get("decoder"))) in get_args(StartingMemory):
        raise InvadersError(f"{file.place('decoder', number)} says which decoder. For how it starts, write memory.")
    settings, shared = file.settings(number, flags), file.values(_Conduct, 0)
    if settings.mode and MODES[settings.mode].free_aim:
        shared = {key: value for key, value in shared.items() if key not in ("repetitions", "feedback")}
        for key, value in (("repetitions", own.get("repetitions")), ("feedback", own.get("feedback") is False)):
            if value:
                raise InvadersError(
                    f"{file.place(key, number)} is for classic blocks. In {settings.mode} the game fires when it is "
                    "sure, and the player aims by what they see. Remove the line."
                )
        if not has_free_aim(settings.decoder):
            raise InvadersError(
                f"{file.place('decoder', number)} is {settings.decoder}, which cannot tell whether anybody is "
                f"watching, as {settings.mode} needs. Use the default decoder in block {number}."
            )
    block = Block(
        **_with_cues(file, number, settings.mode, shared, own),
        settings=for_a_script(msgspec.structs.replace(settings, mode=settings.mode or DEFAULT_MODE)),
    )
    if not (block.feedback or block.repetitions):
        raise InvadersError(
            f"{file.place('feedback', number)} is false, but a level that ends at its hit would give the result "
            f"away. Give block {number} a number of repetitions too."
        )
    return block


def _with_cues(
    file: _File, number: int, mode: str | None, shared: dict[str, Any], own: dict[str, Any]
) -> dict[str, Any]:
    """A block's keys, with the shared ones on cues only where they apply. Its own are refused where they do not."""
    conduct = shared | own
    if mode != "pick":
        # A classic level is always cued, so a shared `cued` holds there too.
        asked = {"at_rest": conduct.get("at_rest"), "cued": (conduct if mode == "invasion" else own).get("cued")}
        for key in (key for key, value in asked.items() if value):
            raise InvadersError(f'{file.place(key, number)} needs mode = "pick", which block {number} does not have.')
        conduct["cued"] = False
    if conduct.get("cued") and conduct.get("at_rest"):
        if ("cued" in own) == ("at_rest" in own):
            raise InvadersError(
                f"{file.place('cued', number)} gives the participant an alien to watch, and at_rest asks them to "
                "watch none. Remove one of them."
            )
        conduct["at_rest" if "cued" in own else "cued"] = False
    if not (conduct.get("cued") or conduct.get("at_rest")):
        if "limit_s" in own:
            raise InvadersError(f"{file.place('limit_s', number)} needs cued = true or at_rest = true in its block.")
        conduct.pop("limit_s", None)
    return conduct


def _design_of(file: _File, number: int, block: Block, content_of: Callable[[str, str], str]) -> Design:
    """It reads every file that the block names, so none is found wanting with a participant under the cap."""
    conduct, usual = (
        msgspec.structs.asdict(block),
        Block(condition="", settings=for_a_script(Settings(mode=DEFAULT_MODE))),
    )
    design = {key: str(value) for key, value in conduct.items() if key != "settings" and value != getattr(usual, key)}
    for key in (*_OF_THE_DESIGN, *(key for key in _OF_THE_SET_UP if key in file.tables[number])):
        if (value := getattr(block.settings, key)) == getattr(usual.settings, key):
            continue
        if isinstance(value, OwnDecoder):
            value.load()
            value = f"{value} with the hash {_digest(value.file.read_bytes().split())[:12]}" if value.file else value
        design[key] = content_of(key, value) if key in ("db", "level_file", "wave_file") else str(value)
    return design


def _content_of(key: str, path: str) -> str:
    """Check the file that a setting names, and describe it by what it holds."""
    if key == "db":
        return f"a database with the hash {load_database(Path(path)).digest[:12]}"
    (load_levels if key == "level_file" else load_waves)(Path(path))
    return f"a file with the hash {_digest(read_toml(Path(path)))[:12]}"


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def _check_conditions(blocks: list[Block], file: _File) -> None:
    spellings: dict[str, str] = {}
    for number, block in enumerate(blocks, 1):
        if block.condition.casefold() == "n/a":
            raise InvadersError(f"{file.place('condition', number)} is n/a, which BIDS reads as none. Rename it.")
        if (
            first := spellings.setdefault("".join(block.condition.casefold().split()), block.condition)
        ) != block.condition:
            raise InvadersError(
                f"{file.place('condition', number)} is {excerpt(block.condition)}, and an earlier one is "
                f"{excerpt(first)}. Spell them alike, or name them apart."
            )


def _authors(file: _File) -> tuple[str, ...]:
    return _names(file, "authors", ";", '["Example Lab", "Another Lab"]')


def _participant_columns(file: _File) -> tuple[str, ...]:
    return _names(file, "participant_columns", "[;,]", '["glasses", "hours of sleep"]')


def _names(file: _File, key: str, separator: str, example: str) -> tuple[str, ...]:
    written = file.tables[0].get(key, [])
    names = re.split(separator, written) if isinstance(written, str) else written
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise InvadersError(f"{file.place(key)} must be names, such as {example}.")
    return tuple(name.strip() for name in names if name.strip())
