"""What a line must have meant that a person typed as TOML, but that TOML would refuse or misread."""

import json
import re
import tomllib
from collections.abc import Callable, Collection

from invaders.errors import InvadersError

_ASSIGNMENT = re.compile(r"\s*(?P<key>[\w\- ]+?|\"[^\"]*\")\s*=\s*(?P<value>.*)")
_QUOTED = re.compile(r"""["'“”„«‘’](?P<text>.*?)["'“”»‘’]\s*[,;]?\s*(#.*)?""")  # noqa: RUF001
_OPENING, _CLOSING = "\"'“”„«‘’", "\"'“”»‘’"  # noqa: RUF001
_LONG_QUOTES = ('"""', "'''")
_KEY = r"""(?:[\w\-. \xa0]|"[^"\n]*"|'[^'\n]*')+"""
_STATEMENT = re.compile(rf"\s*+(?P<key>{_KEY})\s*=\s*(?P<value>.*)")
_STRING = r"""(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*')"""
_COLOUR = r"#(?:[0-9a-fA-F]{6}|[0-9a-fA-F]{3})\b"
_ITEM_END = r"(?=[^\S\n]*(?:[]},;#]|$))"
_BLANK = rf"(?:\s|(?!{_COLOUR}{_ITEM_END})#.*)*+"
_MOST_LINES = 200
# A backslash on its own, which is neither half of `\\` nor the start of `\"` or `\u00e9`.
_LONE_BACKSLASH = re.compile(r'(?<!\\)\\(?!\\|"|u[0-9a-fA-F]{4})')


def with_literal_path(line: str, escapes: bool) -> str:
    """In `"C:\\new"`, TOML would silently read a line break."""
    if "\\" in line and (parts := _ASSIGNMENT.fullmatch(line)) and not parts["value"].startswith(("'", '"""')):
        quoted = _QUOTED.fullmatch(parts["value"].strip())
        text = quoted["text"] if quoted else ""
        if _LONE_BACKSLASH.search(text) and (not escapes or re.match(r"([A-Za-z]:|\.\.?|~|\\)\\", text)):
            return f"{parts['key']} = {_quoted(text)}"
    return line


def with_values_as_meant(lines: list[str], texts: Collection[str], fold: Callable[[str], str], name: str) -> list[str]:
    """Mend each list and { table }, and quote the bare values of the keys in `texts`, lest they be read as numbers.

    Every statement stays on its line. `fold` spells a key as `texts` does, and `name` is the file's.
    """
    lines, at, within = lines.copy(), 0, ""
    while at < len(lines):
        line, taken = lines[at], 1
        parts = None if within else _STATEMENT.fullmatch(line)
        if parts and parts["value"].startswith(("[", "{")):
            reader = _Nested("\n".join([parts["value"], *lines[at + 1 : at + _MOST_LINES]]), texts, fold, name, at)
            meant, taken = reader.read(parts["key"])
            if meant:
                lines[at : at + taken] = [f"{parts['key']} = {meant}", *[""] * (taken - 1)]
        elif parts and not parts["value"].startswith(_LONG_QUOTES):
            bare = _bare(parts["value"])
            if fold(parts["key"].rpartition(".")[2]) in texts and _is_plain_text(bare):
                lines[at] = f"{parts['key']} = {_quoted(bare)}"
        elif within or parts:
            quotes = within or (parts["value"][:3] if parts else "")
            within = quotes if line.count(quotes) % 2 != bool(within) else ""
        at += taken
    return lines


def repaired(line: str, place: str) -> str:
    """What a line that is not TOML must have meant; the line itself if that is not clear."""
    if line.lstrip().startswith(("```", ";", "//")) or not line.strip(" \t\xa0,;"):
        return ""
    if not (parts := _ASSIGNMENT.fullmatch(line.replace("\xa0", " "))):
        return line.replace("\xa0", " ")
    key, value = _quoted(parts["key"].strip('"')), parts["value"].strip()
    if colours := re.fullmatch(rf"((?:{_COLOUR}[\s,;]*)+)(#.*)?", value):
        several = re.findall(_COLOUR, colours[1])
        meant = json.dumps(several if several[1:] else several[0])
    elif _is_toml(value) or not _bare(value) or value.startswith(("[", "{", *_LONG_QUOTES)):
        meant = value
    elif quoted := _QUOTED.fullmatch(value):
        meant = _quoted(quoted["text"])
    else:
        meant = _unquoted(_bare(value), place) or value
    return f"{key} = {meant}"


def _bare(value: str) -> str:
    return re.sub(r"(^|\s)#.*", "", value).rstrip(" \t\xa0,;")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _is_plain_text(bare: str) -> bool:
    return bool(bare) and bare.lower() not in ("true", "false") and not re.search(f'["=]|^[{_OPENING}]', bare)


def _unquoted(bare: str, place: str) -> str | None:
    """A value with no quotes, as TOML. None if it may hold more than one."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", bare):
        either = f"{bare.replace(',', '')} or {bare.replace(',', '.')}"
        raise InvadersError(f"{place}: {bare} could be {either}. Write the one you mean.")
    plain = re.sub(r"^0+(?=\d)", "", bare.lower().replace(",", "."))
    if bare[0] not in "\"'" and "#" not in bare and _is_toml(plain):
        return plain
    return _quoted(bare) if _is_plain_text(bare) else None


def _is_toml(value: str) -> bool:
    try:
        return bool(tomllib.loads(f"key = {value}"))
    except (RecursionError, ValueError):
        return False


class _UnclearError(Exception):
    pass


class _Nested:
    """Reads the list or table with which `text` begins, and spells it as TOML on one line."""

    def __init__(self, text: str, texts: Collection[str], fold: Callable[[str], str], name: str, line: int) -> None:
        self._text, self._at = text, 0
        self._texts, self._fold = texts, fold
        self._name, self._line = name, line
        self._misread = False  # whether TOML would take some text for a number

    def read(self, key: str) -> tuple[str | None, int]:
        """None if it needs no mending or is not clear; and its number of lines."""
        try:
            meant = self._value(key)
            typed = self._text[: self._at]
            self._need(r"[^\S\n]*[,;]?[^\S\n]*(#.*)?$")
        except (_UnclearError, RecursionError):
            return None, 1
        # To TOML, a list of colours with no quotes may be an empty one with comments.
        sound = _is_toml(self._text[: self._at]) and not self._misread and not re.fullmatch(r"\[(\s|#.*)*+\]", typed)
        return None if sound else meant, typed.count("\n") + 1

    def _take(self, pattern: str) -> re.Match[str] | None:
        if found := re.compile(pattern, re.M).match(self._text, self._at):
            self._at = found.end()
        return found

    def _need(self, pattern: str) -> re.Match[str]:
        if not (found := self._take(pattern)):
            raise _UnclearError
        return found

    def _value(self, key: str, *, listed: bool = False) -> str:
        if self._take(r"\["):
            return "[" + ", ".join(self._items(r"\]", lambda: self._value(key, listed=True))) + "]"
        if self._take(r"\{"):
            return "{" + ", ".join(self._items(r"\}", self._pair)) + "}"
        if (found := self._take(_STRING + _ITEM_END)) and _is_toml(found[0]):
            return found[0]
        if found or (found := self._take(f"[{_OPENING}].*?[{_CLOSING}]{_ITEM_END}")):
            if re.search('["“”]', found[0][1:-1]):
                raise _UnclearError
            return _quoted(found[0][1:-1])
        if found := self._take(_COLOUR + _ITEM_END):
            return _quoted(found[0])
        # In a list a comma parts the items, unless semicolons do.
        parted = not listed or self._text[: self._at].rstrip().endswith(";")
        found = self._take(r"[-+]?\d+,\d+" + (_ITEM_END if parted else r"(?=\s*;)"))
        bare = (found or self._need(r"(?:(?!\s#)[^][{},;\n])+"))[0].strip()
        if self._fold(key.rpartition(".")[2]) in self._texts and _is_plain_text(bare):
            self._misread = True
            return _quoted(bare)
        line = self._line + self._text.count("\n", 0, self._at) + 1
        if not (bare and (meant := _unquoted(bare, f"{self._name}, line {line}"))):
            raise _UnclearError
        return meant

    def _pair(self) -> str:
        key = self._need(rf"({_KEY})[^\S\n]*=[^\S\n]*")[1].strip()
        spelt = key if _is_toml(f"{{{key} = 0}}") else _quoted(key)
        return f"{spelt} = {self._value(key)}"

    def _items(self, closing: str, item: Callable[[], str]) -> list[str]:
        items = []
        while self._take(_BLANK) and not self._take(closing):
            items.append(item())
            self._need(rf"{_BLANK}[,;]|(?={_BLANK}{closing})|[^\S\n]*(#.*)?\n")
        return items
