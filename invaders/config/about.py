"""What a setting says about itself. The flags, the files, the log and the reference page all follow from it."""

from collections.abc import Callable, Collection
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

Topic: TypeAlias = Literal["signal", "decoder", "game", "menus", "recording", "partner", "screen", "start"]


@dataclass(frozen=True)
class About:
    topic: Topic
    help: str  # Markdown, with links to pages of docs/. The choices, the limits and the default are added to it.
    metavar: str | None = None
    _: KW_ONLY
    # What holds while the setting is None, in words.
    unset: str = ""
    # The allowed values of a text. It is called whenever a value is checked, so a registry can add to them.
    choices: Callable[[], Collection[str]] | None = None
    # A path in a settings file is relative to that file, and a list may be written there as a TOML array.
    form: Literal["file", "folder", "list"] | None = None
    # Whether `play` also has the flag --no-NAME.
    negatable: bool = False
    # The group with which the title screen keeps it for next time. No other setting is taken from kept.json.
    kept: Literal["source", "partner", "pace", "alone"] | None = None
    # Where a study may set it. "design": in or above a block. "set-up": there or by a flag, and it is part of the
    # design only in a block. "run": above the blocks or by a flag. "protocol": only above the blocks.
    study: Literal["design", "set-up", "run", "protocol"] | None = None
    # Whether it is left out of a session's log, because it could identify the player.
    private: bool = False
    # Whether the BIDS export states it.
    exported: bool = False
    # Whether it can change without ending the session that is being recorded.
    live: bool = False
