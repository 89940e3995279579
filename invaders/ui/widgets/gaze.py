"""Keys and the mouse steer a simulated brain's gaze, and can turn it away from every alien."""

import math
from collections.abc import Mapping

from invaders.engine.player_connection import PlayerConnection
from invaders.ui.art.marks import draw_oval
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import HEIGHT, MIDDLE, Canvas, Point
from invaders.ui.display.inputs import Action, Input

_WAYS = {Action.UP: (0, -1), Action.DOWN: (0, 1), Action.LEFT: (-1, 0), Action.RIGHT: (1, 0)}
_REACH = 85  # of the pointer, in stage units


class Gaze:
    """`places` are those of the aliens that can be watched, on the stage."""

    def __init__(self, player: PlayerConnection) -> None:
        self._player = player
        self._last: Point = (MIDDLE, HEIGHT / 2)

    def handle(self, given: Input, canvas: Canvas, places: Mapping[int, Point]) -> None:
        player = self._player
        if not player.keyboard_brain or player.settings.autoplay or not places:
            return
        if given.action is Action.ERASE:
            player.gaze = None
        elif given.action in (Action.POINT, Action.CLICK):
            away = {alien: math.dist(canvas.pixel(place), given.pixel) for alien, place in places.items()}
            nearest = min(away, key=away.__getitem__)
            player.gaze = nearest if away[nearest] <= canvas.pixels(_REACH) else None
        elif given.action in _WAYS and player.gaze is not None and player.gaze in places:
            player.gaze = _next(player.gaze, _WAYS[given.action], places)
        elif given.action in _WAYS:
            player.gaze = min(places, key=lambda alien: math.dist(places[alien], self._last))
        if player.gaze is not None:
            self._last = places.get(player.gaze, self._last)

    def draw(self, canvas: Canvas, places: Mapping[int, Point]) -> None:
        gaze = self._player.gaze
        if self._player.keyboard_brain and gaze is not None and gaze in places:
            draw_oval(canvas.surface, Stage(canvas.surface.size), places[gaze])


def _next(start: int, way: tuple[int, int], places: Mapping[int, Point]) -> int:
    costs = {}
    for alien, (x, y) in places.items():
        across, down = x - places[start][0], y - places[start][1]
        ahead, aside = across * way[0] + down * way[1], abs(across * way[1] + down * way[0])
        if ahead > aside / 2:
            costs[alien] = ahead + 3 * aside
    return min(costs, key=costs.__getitem__, default=start)
