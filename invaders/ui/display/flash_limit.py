"""How large the picture may be. WCAG 2.3.1 lets flashes cover 0.006 steradians of any 10 degrees of the view."""

import math

from invaders.config.modes import MODES
from invaders.config.pace import pace_of, warms_up
from invaders.config.settings import Settings

# The stage's width over the distance of the nearest eyes. The second holds for any six aliens in any formation.
WIDEST_IN_LINES, WIDEST_IN_CLUSTERS = 0.89, 0.62
_CM_PER_INCH = 2.54


def widest_share(settings: Settings) -> float:
    """The stage's greatest width, as a share of the screen's diagonal. With no size given, there is no limit."""
    if settings.screen_inches is None:
        return math.inf
    free_aim = not settings.mode or MODES[settings.mode].free_aim or warms_up(settings)
    clusters = (
        pace_of(settings, free_aim=free_aim).groups != "rows-columns" or settings.level_file or settings.wave_file
    )
    widest_cm = settings.distance_cm * (WIDEST_IN_CLUSTERS if clusters else WIDEST_IN_LINES)
    return widest_cm / (settings.screen_inches * _CM_PER_INCH)
