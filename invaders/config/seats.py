"""The settings of a game for two, as each of its players has them. The partner is player 2."""

import re

from msgspec.structs import replace

from invaders.config.settings import ABOUT, Settings, flag_of


def partner_name(setting: str) -> str:
    return "partner" if setting == "stream" else f"partner_{setting}"


_OF_EACH_PLAYER = tuple(name for name in ABOUT if partner_name(name) in ABOUT)
HEADSET_SETTINGS = tuple(name for name in _OF_EACH_PLAYER if ABOUT[name].topic == "signal")
PARTNER_SETTINGS = tuple(map(partner_name, _OF_EACH_PLAYER))


def seats(settings: Settings) -> list[Settings]:
    """One for each player. None says anything of the other player, so each can be stored with its owner's EEG."""
    first = replace(settings, **dict.fromkeys(PARTNER_SETTINGS))
    if not settings.team:
        return [first]
    own = {name: getattr(settings, partner_name(name)) for name in _OF_EACH_PLAYER}
    own["record"] = settings.record if settings.partner_record is None else settings.partner_record
    # The first player works the menus.
    return [first, replace(first, **own, simulate=not (own["stream"] or own["board"]), menu="keyboard")]


def with_headsets_swapped(settings: Settings) -> Settings:
    """Each player keeps their name and their wish about recording, and has the other's headset."""
    twins = {name: partner_name(name) for name in HEADSET_SETTINGS}
    twins |= {twin: name for name, twin in twins.items()}
    swapped = replace(settings, **{name: getattr(settings, twin) for name, twin in twins.items()})
    return replace(swapped, simulate=not swapped.has_headset)


def said_of(player: int, message: str) -> str:
    """A message about one of two players' headsets, with the flags that are theirs."""
    if player > 1:
        flags = "|".join(HEADSET_SETTINGS).replace("_", "-")
        message = re.sub(rf"--({flags})\b", lambda flag: flag_of(partner_name(flag[1])), message)
    return f"Player {player}: {message}"
