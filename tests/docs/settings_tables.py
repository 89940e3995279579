"""Writes the tables of `invaders play` in docs/reference.md from the settings. Run it with `python -m`."""

import re
from pathlib import Path
from typing import get_args

from invaders.config.about import Topic
from invaders.config.settings import ABOUT, flag_of, settings_with
from invaders.config.settings_file import default_of, meaning_of

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
_HEADINGS = {"recording": "Recording", "partner": "Two players", "start": "Starting"}


def _row(name):
    about, flag, default = ABOUT[name], flag_of(name), default_of(name)
    flags = f"`{flag} {about.metavar}`" if about.metavar else f"`{flag}`" + f", `--no-{flag[2:]}`" * about.negatable
    return f"| {flags} | {default[:1].upper()}{default[1:]} | {meaning_of(name)} |\n".replace("|  |", "| |")


def _table(topic):
    rows = "".join(map(_row, settings_with(topic=topic)))
    return f"### {_HEADINGS.get(topic, f'The {topic}')}\n\n| Flag | Default | Meaning |\n|---|---|---|\n{rows}\n"


def with_current_tables(page):
    before, _, after = re.split(r"^(?=### The signal\n)((?:(?:### .*|\|.*|)\n)+)", page, flags=re.M)
    return before + "".join(map(_table, get_args(Topic))) + after


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
