import re
import string
import tomllib
import typing
from pathlib import Path

import pygame
import pytest

import invaders.ui
from invaders.config.paths import ASSETS
from invaders.eeg.quality import Quality
from invaders.engine.decoding.switch_messages import SwitchReason
from invaders.session.journal import TrainingOutcome, Unusable
from invaders.ui.words import Words


def texts(language):
    sections = tomllib.loads((ASSETS / "text" / f"{language}.toml").read_text(encoding="utf-8"))
    return {f"{section}.{name}": text for section, names in sections.items() for name, text in names.items()}


def blanks(language):
    return {key: {part[1] for part in string.Formatter().parse(text)} - {None} for key, text in texts(language).items()}


def test_french_has_the_same_texts_and_blanks_as_english():
    assert blanks("fr") == blanks("en")


def test_every_text_that_the_code_names_exists():
    code = "\n".join(path.read_text(encoding="utf-8") for path in Path(invaders.ui.__file__).parent.rglob("*.py"))
    named = {
        *re.findall(r'words\("(\w+\.\w+)"', code),
        *(f"menu.{key}" for key in re.findall(r'(?:Item|by_hand)\("(\w+)"', code)),
    }
    assert len(named) > 60
    faults = {*typing.get_args(typing.get_type_hints(Quality)["reason"])} - {""}
    assert "railed" in faults
    named |= {f"fault.{reason}" for reason in faults}
    named |= {f"spoiled.{reason}" for reason in typing.get_args(typing.get_type_hints(Unusable)["reason"])}
    named |= {f"training.{name}" for name in typing.get_args(SwitchReason) + typing.get_args(TrainingOutcome)}
    assert named <= texts("en").keys()


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_font_has_every_character(language):
    pygame.font.init()
    font = pygame.Font(ASSETS / "fonts" / "ChakraPetch-SemiBold.ttf", 20)
    missing = pygame.image.tobytes(font.render("\u4e00", False, "white"), "RGBA")
    characters = set("".join(texts(language).values())) - set("\n \xa0")
    assert [
        one for one in characters if pygame.image.tobytes(font.render(one, False, "white"), "RGBA") == missing
    ] == []


def test_numbers_follow_the_language():
    assert (Words("en").number(16000.5, 1), Words("fr").number(16000.5, 1)) == ("16,000.5", "16\xa0000,5")
