"""A wish not to be recorded must never be passed over as a title, a heading or a slip."""

import difflib
import re
from pathlib import Path

from invaders.errors import InvadersError
from invaders.textfile import MAX_TOML_BYTES, excerpt, folded, read_text

_RECORDING = ("record", "recording", "norecord", "norecording", "dontrecord", "enregistrer", "enregistrement")
_PRIVACY = re.compile(r"unrecorded|unsaved|incognito|private|withdr[ae]wn?|opt(s|ed|ing)?(out)?")
# These are about recording only beside a refusal.
_KEEPING = re.compile(
    r"rec|sav(e[ds]?|ing)|log(s|ged|ging)?|stor(e[ds]?|ing|age)|keep|kept|data|eeg|xdf|writ(e|ing|ten)|disk|files?"
    r"|consent\w*|sauve\w*|données|auf(zeichn|nahme|nehm)\w*|speicher\w*|grab(ar|ación)|guardar|registra\w*"
)
_REFUSAL = re.compile(
    r"no[nt]?|don|dont|never|nothing|none|null|without|off|false|disabled?|stop|skip|refuse[ds]?"
    r"|pas|sans|aucune?|rien|nichts?|keine?|ohne|sin"
)
# What a protocol tells its participants may well speak of the recording.
_INSTRUCTIONS = re.compile(r"""^[ \t]*instructions?[ \t]*=[ \t]*("{3}|'{3}).*?\1""", re.I | re.M | re.S)


def refuse_unclear_recording(path: Path) -> None:
    """Refuses a TOML file with a line about recording that reading it would drop, or take for something else."""
    text = read_text(path, limit_bytes=MAX_TOML_BYTES, strict=False)
    lines = _INSTRUCTIONS.sub(lambda found: 'instructions = ""' + "\n" * found[0].count("\n"), text).split("\n")
    statements = [(at, said) for at, line in enumerate(lines, 1) if (said := re.sub(r"(^|\s)#.*", "", line).strip())]
    for (at, line), (_, following) in zip(statements, [*statements[1:], (0, "[")], strict=False):
        if _is_unclear(line, last_of_its_table=following.startswith("[")):
            raise InvadersError(
                f"{path}, line {at}: {excerpt(line)} may be about recording, and is not understood, so the game has "
                "not started. Write record = false or record = true, or put # before a title or a note."
            )


def _is_unclear(line: str, *, last_of_its_table: bool) -> bool:
    key, assigned, value = line.partition("=")
    if line.startswith(("```", ";", "//")):
        return _speaks_of_recording(line)
    if line.startswith("[") and not assigned:
        return _refuses_recording(line) or (last_of_its_table and _speaks_of_recording(line))
    if not assigned:
        prose = re.sub('"[^"]*"(?=\\s*[],])', "", line)
        return _speaks_of_recording(prose) or any(map(_PRIVACY.fullmatch, _words(prose)))
    if folded(key.rpartition(".")[2]) == "out" and _REFUSAL.fullmatch(value.strip().lower()):
        return True
    if folded(key.rpartition(".")[2]) in ("record", "partner_record"):
        return not folded(value)
    if re.search(r"(\b|_)record\s*=\s*(\"\s*\"|'\s*'|\{\s*\})", value, re.I):
        return True
    # As in `player = Ada --no-record`, where all of it would be the name.
    unquoted = value.split()[1:] if not re.search("[\"'“‘«={]", value) else []  # noqa: RUF001
    return _refuses_recording(key) or _refuses_recording(" ".join(unquoted))


def _words(text: str) -> list[str]:
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])|^no(?=[a-z]{3})", r"\g<0> ", text.lstrip("[- "))).split("_")


def _names_recording(words: list[str]) -> bool:
    return any(difflib.get_close_matches(word, _RECORDING, 1, 0.8) for word in words)


def _refuses_recording(text: str) -> bool:
    words = _words(text)
    about = _names_recording(words) or any(map(_KEEPING.fullmatch, words))
    return about and any(map(_REFUSAL.fullmatch, words))


def _speaks_of_recording(text: str) -> bool:
    return _names_recording(_words(text)) or _refuses_recording(text)
