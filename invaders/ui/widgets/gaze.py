"""Keys and the mouse steer a simulated brain's gaze, and can turn it away from every alien."""

import math
from collections.abc import Mapping

from invaders.engine.players.team import Team
from invaders.ui.art.marks import draw_oval
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import HEIGHT, MIDDLE, Canvas, Point
from invaders.ui.display.inputs import Action, Input

_WAYS = {Action.UP: (0, -1), Action.DOWN: (0, 1), Action.LEFT: (-1, 0), Action.RIGHT: (1, 0)}
_PARTNER_KEYS = {
    Action.PARTNER_UP: Action.UP,
    Action.PARTNER_DOWN: Action.DOWN,
    Action.PARTNER_LEFT: Action.LEFT,
    Action.PARTNER_RIGHT: Action.RIGHT,
    Action.PARTNER_AWAY: Action.ERASE,
}
_REACH = 85  # of the pointer, in stage units


class Gaze:
    """`places` are those of the aliens that can be watched, on the stage."""

    def __init__(self, team: Team) -> None:
        """Of two players, the second has keys of their own and no mouse."""
        self._players = team.players
        self._last: dict[int, Point] = {player.number: (MIDDLE, HEIGHT / 2) for player in team.players}

    def handle(self, given: Input, canvas: Canvas, places: Mapping[int, Point]) -> None:
        player, action = self._players[-1 if given.action in _PARTNER_KEYS else 0], given.action
        if player.number > 1:
            action = _PARTNER_KEYS.get(action, action)
        if not player.keyboard_brain or player.settings.autoplay or not places:
            return
        if action is Action.ERASE:
            player.gaze = None
        elif action in (Action.POINT, Action.CLICK):
            away = {alien: math.dist(canvas.pixel(place), given.pixel) for alien, place in places.items()}
            nearest = min(away, key=away.__getitem__)
            player.gaze = nearest if away[nearest] <= canvas.pixels(_REACH) else None
        elif action in _WAYS and player.gaze is not None and player.gaze in places:
            player.gaze = _next(player.gaze, _WAYS[action], places)
        elif action in _WAYS:
            player.gaze = min(places, key=lambda alien: math.dist(places[alien], self._last[player.number]))
        else:
            return
        player.unsteered = False
        if player.gaze is not None and player.gaze in places:
            self._last[player.number] = places[player.gaze]

    def draw(self, canvas: Canvas, places: Mapping[int, Point]) -> None:
        for player in self._players:
            # A simulated opponent's gaze would give its picks away, and draw the eye of the real player.
            hidden = player.unsteered and not player.settings.autoplay
            if player.keyboard_brain and not hidden and player.gaze is not None and player.gaze in places:
                number = player.number if player.paired else None
                draw_oval(canvas.surface, Stage(canvas.surface.size), places[player.gaze], number)


def _next(start: int, way: tuple[int, int], places: Mapping[int, Point]) -> int:
    costs = {}
    for alien, (x, y) in places.items():
        across, down = x - places[start][0], y - places[start][1]
        ahead, aside = across * way[0] + down * way[1], abs(across * way[1] + down * way[0])
        if ahead > aside / 2:
            costs[alien] = ahead + 3 * aside
    return min(costs, key=costs.__getitem__, default=start)
