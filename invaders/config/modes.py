"""The table of the game's modes.

A mode's classes are named and not imported, so that the settings can be checked before the game's libraries load.
"""

from dataclasses import dataclass

from invaders.config.decoders import has_free_aim


@dataclass(frozen=True)
class Mode:
    match: str  # "module:class" of its rules and script, a subclass of `engine.games.match.Match`
    view: str  # "module:class" of what draws its events, a subclass of `ui.views.view.View`
    leaderboard: str  # the name of the file that keeps its best scores, with no extension
    free_aim: bool  # whether the player chooses what to shoot, which needs a decoder with free aim
    for_two: bool = True


# In the order of the title screen.
MODES = {
    "invasion": Mode(
        "invaders.engine.games.invasion:InvasionMatch",
        "invaders.ui.views.invasion:InvasionView",
        "leaderboard-invasion",
        free_aim=True,
    ),
    "pick": Mode(
        "invaders.engine.games.pick:PickMatch",
        "invaders.ui.views.pick:PickView",
        "leaderboard-pick",
        free_aim=True,
        for_two=False,
    ),
    "classic": Mode(
        "invaders.engine.games.classic:ClassicMatch",
        "invaders.ui.views.classic:ClassicView",
        "leaderboard",
        free_aim=False,
    ),
}
# What an automatic game, a booth and a study play unless they are told otherwise.
DEFAULT_MODE = "classic"


def playable_modes(decoder: str, *, two: bool) -> list[str]:
    """The modes that one player or two can play with this decoder."""
    free_aim = has_free_aim(decoder)
    return [name for name, mode in MODES.items() if (free_aim or not mode.free_aim) and (mode.for_two or not two)]
