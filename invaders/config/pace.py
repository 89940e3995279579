"""What flashes together and how fast, and whether there is a warm-up, where the settings leave that open.

People get steered flashes in free aim, and a warm-up. An automatic game and a study get neither unless they ask.
"""

from dataclasses import dataclass

from msgspec.structs import replace

from invaders.config.decoders import has_free_aim
from invaders.config.modes import DEFAULT_MODE, MODES
from invaders.config.settings import INTERVAL_MS, STEERED_INTERVAL_MS, Groups, Settings


@dataclass(frozen=True)
class Pace:
    groups: Groups
    flash_ms: float
    interval_ms: float


def pace_of(settings: Settings, *, free_aim: bool) -> Pace:
    """Only free aim can be steered. The classic game fires after whole repetitions of rows and columns."""
    groups = settings.groups or ("rows-columns" if settings.autoplay else "steered")
    if groups == "steered" and not free_aim:
        groups = "rows-columns"
    usual_ms = STEERED_INTERVAL_MS if groups == "steered" else INTERVAL_MS
    return Pace(groups, settings.flash_ms, settings.interval_ms or usual_ms)


def can_warm_up(settings: Settings) -> bool:
    """The warm-up is free aim at marked aliens, which the decoder is told of afterwards."""
    return has_free_aim(settings.decoder) and settings.adapt == "supervised"


def warms_up(settings: Settings) -> bool:
    return can_warm_up(settings) and (not settings.autoplay if settings.warm_up is None else settings.warm_up)


def for_a_script(settings: Settings) -> Settings:
    """The settings of an automatic game or a study's block, which play one mode, with nothing left open."""
    settings = replace(settings, groups=settings.groups or "rows-columns", warm_up=bool(settings.warm_up))
    pace = pace_of(settings, free_aim=MODES[settings.mode or DEFAULT_MODE].free_aim)
    return replace(settings, groups=pace.groups, interval_ms=pace.interval_ms)
