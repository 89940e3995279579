"""Which leaderboard a game belongs on."""

import pkgutil

from invaders.config.modes import MODES
from invaders.config.settings import Settings
from invaders.session.leaderboard import Leaderboard, leaderboard_file


def leaderboard_for(settings: Settings, mode: str) -> Leaderboard:
    """The scores that a game of `mode` with these settings is ranked against, under today's rules."""
    path = leaderboard_file(mode, settings.team, rehearsal=settings.rehearse)
    return Leaderboard(path, settings.levels, pkgutil.resolve_name(MODES[mode].match).rules)
