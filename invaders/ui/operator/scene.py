"""Describe the field that is in front of the player, for the spectators' view."""

from collections.abc import Sequence

from invaders.engine.games.classic import ClassicMatch
from invaders.engine.games.invasion import InvasionMatch
from invaders.engine.games.match import Match
from invaders.game.events import Shot
from invaders.game.grid import SIDE
from invaders.game.levels import LevelDesign
from invaders.ui.art.invasion_field import COLOURS
from invaders.ui.display.canvas import Canvas, Point
from invaders.ui.operator.state import Figure, Scene
from invaders.ui.screen import Screen


def scene_of(
    screens: Sequence[Screen], canvas: Canvas, designs: Sequence[LevelDesign], warm_up_shots: Sequence[Shot]
) -> Scene | None:
    """The scene of the game or the warm-up that is on, even if another screen has paused it."""
    screen = next((screen for screen in reversed(screens) if screen.aliens), None)
    if not screen or not (task := screen.task) or not (view := screen.aliens):
        return None
    places = view.places(canvas)
    number, alive, roles, domes = 1, frozenset(places), {}, None
    if isinstance(task, ClassicMatch):
        number, alive = task.game.level.number, task.game.level.alive
    elif isinstance(task, InvasionMatch):
        field = task.game.field
        number, alive, domes = task.game.wave, field.alive, field.domes
        roles = {one.alien: one.role for one in field.invaders}
    design = designs[(number - 1) % len(designs)]

    def figure(alien: int) -> Figure:
        plain = plain_figure(design, alien, places[alien])
        if not (role := roles.get(alien)):
            return plain
        return Figure(plain.place, plain.kind if role == "drone" else role, COLOURS[role])

    aliens = {alien: figure(alien) for alien in places if alien in alive}
    phase = task.phase if screen is screens[-1] else "paused"
    if not isinstance(task, Match):
        return Scene(design, aliens, view.zoom, domes, phase, tuple(warm_up_shots[-1:]))
    return Scene(design, aliens, view.zoom, domes, phase, _latest_volley(task.shots), scores_of(task))


def plain_figure(design: LevelDesign, alien: int, place: Point) -> Figure:
    return Figure(place, design.aliens[alien // SIDE], design.colours[alien // SIDE])


def scores_of(match: Match) -> tuple[int, ...]:
    return match.scores or (match.score,)


def _latest_volley(shots: Sequence[Shot]) -> tuple[Shot, ...]:
    """Two rivals may fire at once."""
    return tuple(one for one in shots[-2:] if (one.level, one.repetition) == (shots[-1].level, shots[-1].repetition))
