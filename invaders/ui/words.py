"""What the screens say, from assets/text/<language>.toml."""

import tomllib

from invaders.config.paths import ASSETS


class Words:
    def __init__(self, language: str) -> None:
        self.language = language
        self._sections = tomllib.loads((ASSETS / "text" / f"{language}.toml").read_text(encoding="utf-8"))

    def __call__(self, key: str, **values: object) -> str:
        """The text of `section.name`, with its blanks filled."""
        section, name = key.split(".")
        return self._sections[section][name].format(**values)

    def number(self, value: float, decimals: int = 0) -> str:
        marks = {ord(","): self("number.thousands"), ord("."): self("number.decimal")}
        return f"{value:,.{decimals}f}".translate(marks)


def shortened(text: str, most: int) -> str:
    """Paths and serial numbers differ at their ends, so the middle goes."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-most // 2 :]}"
