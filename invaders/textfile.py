"""Text files as people save them. Everything that a person types or exports is decoded here."""

import codecs
import difflib
import itertools
import math
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from invaders import toml_slips
from invaders.errors import InvadersError

MAX_TEXT_BYTES = 64 * 2**20
MAX_TOML_BYTES = 2**20

_BLOCK = 2**16
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MOST_REPAIRS = 200
_MOST_TITLE_LINES = 3


def read_text(path: Path, *, limit_bytes: int = MAX_TEXT_BYTES, strict: bool = True) -> str:
    """UTF-8, UTF-16 or UTF-32 text, with composed accents and `\\n` for every kind of line end.

    A legacy code page cannot be told from its bytes. Unless `strict`, such letters become U+FFFD, so that the
    caller need refuse them only where they matter.
    """
    try:
        with path.open("rb") as file:
            content = b"".join(itertools.islice(iter(lambda: file.read(_BLOCK), b""), limit_bytes // _BLOCK + 1))
    except OSError as error:
        raise InvadersError(f"Cannot read {path}: {error.strerror}. Check its name and its permissions.") from error
    if len(content) > limit_bytes:
        raise InvadersError(f"{path} is over {limit_bytes >> 20} MB, the limit for such a file. Is it the right one?")
    text = content.decode(encoding_of(content), "replace").replace("\ufeff", "").rstrip("\0\x1a")
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"{\\rtf")) or "\0\0" in text:
        raise InvadersError(f"{path} is not plain text. From a spreadsheet or word processor, save it as CSV or text.")
    text = unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text.replace("\0", "")))
    if strict and _UNREADABLE in text:
        raise _not_unicode(path, text.count("\n", 0, text.index(_UNREADABLE)) + 1)
    return text


def read_start(path: Path) -> str:
    """The first lines of a file of any size, to tell what kind it is. Empty if it cannot be read."""
    try:
        with path.open("rb") as file:
            content = file.read(_BLOCK)
    except OSError:
        return ""
    return re.sub(r"\r+\n|\r", "\n", content.decode(encoding_of(content), "replace").replace("\ufeff", ""))


def encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows itself by the zero half of each Latin letter.
    start = content[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    return "utf-8"


def _not_unicode(path: Path, line: int) -> InvadersError:
    return InvadersError(f"{path}, line {line}: a letter is in an old code page. Save the file as UTF-8.")


def folded(word: str) -> str:
    """A name or keyword however it was typed: `Flash-ms` and `flash ms` give `flash_ms`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", word).casefold()).strip("_")


def nearest(word: str, valid: Iterable[str]) -> str:
    """The valid name most like a misspelt one."""
    word = folded(word)
    return max(valid, key=lambda name: difflib.SequenceMatcher(None, word, name).ratio() + (word in name) / 2)


def printable(text: str) -> str:
    """Somebody's text with its control characters spelt out, since a terminal would obey them."""
    return "".join(letter if letter.isprintable() else letter.encode("unicode_escape").decode() for letter in text)


def excerpt(text: str) -> str:
    """Somebody's text in quotes, short and safe to print."""
    return '"' + printable(text[:60]) + ('..."' if text[60:] else '"')


def number(text: str) -> float:
    """A number with a decimal point or a decimal comma. Raises `ValueError` for anything else."""
    text = unicodedata.normalize("NFKC", text).strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", text) or len(text) > 100:
        raise ValueError(text)
    return float(text)


def number_or_nan(text: str) -> float:
    try:
        return number(text)
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class TomlFile:
    path: Path
    values: dict[str, Any]
    typed: list[str]  # its lines
    mended: list[str]  # the same lines as valid TOML
    skipped: list[int]  # the numbers of the lines that were left out, such as a title, counted from 1


def read_toml(path: Path, *, names: Collection[str] = (), texts: Collection[str] = ()) -> dict[str, Any]:
    """The values that `parse_toml` finds."""
    return parse_toml(path, names=names, texts=texts).values


def parse_toml(
    path: Path, *, names: Collection[str] = (), texts: Collection[str] = (), escapes: bool = True
) -> TomlFile:
    """A TOML file, forgiving the slips that have one meaning. docs/files.md lists them.

    Keys of more than one letter come back `folded`. A first line that is one of `names` is not taken for a title.
    The keys in `texts` hold names or codes, which stay as they were typed even with no quotes: 007 is not 7.
    Without `escapes`, a lone backslash in a one-line string is part of a Windows path even in `data\\new`.
    """
    typed = read_text(path, limit_bytes=MAX_TOML_BYTES, strict=False).split("\n")
    lines = [toml_slips.with_literal_path(line, escapes) for line in typed]
    first_statement = next((at for at, line in enumerate(lines) if re.match(r"\s*\[|[^#]*=", line)), 0)
    titles = [at for at in range(first_statement) if lines[at].strip() and not lines[at].lstrip().startswith("#")]
    skipped = [at + 1 for at in titles if len(titles) <= _MOST_TITLE_LINES and _is_title(lines[at], names)]
    lines = ["" if at in skipped else line for at, line in enumerate(lines, 1)]
    lines = toml_slips.with_values_as_meant(lines, texts, folded, str(path))
    for repairs in range(_MOST_REPAIRS + 1):
        try:
            document = tomllib.loads("\n".join(lines))
            break
        except (RecursionError, ValueError) as error:
            place = re.search(r"line (\d+)", str(error))
            at = int(place[1]) - 1 if place else len("\n".join(lines).rstrip().split("\n")) - 1
            repaired = toml_slips.repaired(lines[at], f"{path}, line {at + 1}")
            if repaired == lines[at] or repairs == _MOST_REPAIRS:
                raise _not_toml(path, at, typed[at], error) from error
            lines[at] = repaired
            if not repaired:
                skipped.append(at + 1)
    return TomlFile(path, _checked(document, path), typed, lines, skipped)


def line_of(key: str, path: Path) -> int:
    """The last line of a TOML file that sets `key`, for a message; 1 if there is none."""
    lines = read_text(path, strict=False).split("\n")
    keys = [folded(line.partition("=")[0]) if not line.lstrip().startswith("#") else None for line in lines]
    return max((at for at, found in enumerate(keys, 1) if found == folded(key)), default=1)


def _is_title(line: str, names: Collection[str]) -> bool:
    """Prose, and not a setting that has lost its `=`."""
    words = line.split()
    like_a_setting = re.fullmatch(r"""\s*(--.*|[\w-]+(\s*:\s*\S+|:?\s+(["'].*|[\d.,]+|true|false)))\s*""", line, re.I)
    named = folded(words[0]) in names and (len(words) <= 2 or words[0].endswith(":"))
    return not named and not (like_a_setting and not re.search(r"\b20\d\d\b", line))


def _not_toml(path: Path, at: int, line: str, error: Exception) -> InvadersError:
    key, _, value = line.partition("=")
    if "overwrite" in str(error):
        return InvadersError(f"{path}, line {at + 1}: {excerpt(folded(key))} is set twice. Remove one of them.")
    if "Cannot declare" in str(error):
        return InvadersError(
            f"{path}, line {at + 1}: {excerpt(line.strip())} is there twice. If each begins one of a list, give them "
            f"two brackets: [[{folded(line.partition(']')[0])}]]."
        )
    if line.count('"') % 2:
        cause = " (a quote is not closed)"
    elif "nclosed" in str(error) or len(re.findall(r"[\[{]", line)) > len(re.findall(r"[]}]", line)):
        cause = " (a list or table lacks a comma or its closing bracket)"
    else:
        cause = "" if value.partition("#")[0].strip() else " (it gives no value)"
    return InvadersError(
        f"{path}, line {at + 1}: cannot read {excerpt(line.strip())}{cause}. Write each line as name = value, "
        "with text in quotes."
    )


def _checked(value: Any, path: Path) -> Any:
    if isinstance(value, str) and _UNREADABLE in value:
        lines = (re.sub(r"""^\s*#.*|\s#[^"']*$""", "", line) for line in read_text(path, strict=False).split("\n"))
        raise _not_unicode(path, next((at for at, line in enumerate(lines, 1) if _UNREADABLE in line), 1))
    if isinstance(value, list):
        return [_checked(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    table = {}
    for typed, item in value.items():
        if (name := folded(typed) if len(typed) > 1 else typed) in table:
            raise InvadersError(
                f"{path}, line {line_of(name, path)}: {excerpt(name)} is set twice. Remove one of them."
            )
        table[name] = _checked(item, path)
    return table
