"""A level's battlefield, kept at the window's size, and the tally beside it."""

from collections.abc import Collection, Sequence

from invaders.game.events import Shot
from invaders.game.frames import MISS_S, SHOT_S
from invaders.game.grid import ALIENS
from invaders.game.levels import LevelDesign
from invaders.ui.art.battlefield import IMPACT, Battlefield
from invaders.ui.display.canvas import DIM, GOLD, Canvas, Point
from invaders.ui.words import Words


def draw_tally(canvas: Canvas, words: Words, what: str, count: str, score: int | None) -> None:
    """How far the game has come, at the top left, and its score, at the top right."""
    canvas.text(what, (28, 84), 18, DIM, align="left")
    canvas.text(count, (28, 104), 44, align="left")
    if score is None:
        return
    canvas.text(words("play.score"), (1252, 84), 18, DIM, align="right")
    canvas.text(words.number(score), (1252, 104), 44, GOLD, align="right", width=215, height=60)


class BattleView:
    def __init__(self, design: LevelDesign, *, rivals: bool = False, zoom: float = 1.0) -> None:
        self._zoom = zoom
        self.design = design
        self._rivals = rivals
        self._field: tuple[tuple[int, int], Battlefield] | None = None

    def zoomed(self, zoom: float) -> "BattleView":
        return self if zoom == self._zoom else BattleView(self.design, rivals=self._rivals, zoom=zoom)

    def fitted(self, canvas: Canvas) -> Battlefield:
        if not self._field or self._field[0] != canvas.surface.size:
            self._field = (
                canvas.surface.size,
                Battlefield(canvas.surface.size, self.design, rivals=self._rivals, zoom=self._zoom),
            )
        return self._field[1]

    def places(self, canvas: Canvas, time_s: float) -> dict[int, Point]:
        field = self.fitted(canvas)
        return {alien: field.place_of(alien, time_s) for alien in range(ALIENS)}

    def draw_shot(
        self,
        canvas: Canvas,
        time_s: float,
        left: Collection[int],
        target: int,
        alien: int,
        since_s: float,
        *,
        brief: bool = False,
        volley: Sequence[Shot] = (),
    ) -> None:
        """The field `since_s` after the shot at `alien`, which leaves the aliens `left`.

        A `brief` shot leaves the field calm, so that flashes can soon follow. `volley` says who of two fired at what.
        """
        field, progress = self.fitted(canvas), since_s / (MISS_S if brief else SHOT_S)
        alive = {*left, alien, *(shot.alien for shot in volley)} if progress < IMPACT else left
        marked = target if target in alive else None
        field.draw(canvas.surface, time_s=time_s, alive=alive, target=marked, calm=brief, effect=progress)
        if not 0 <= progress < 1:
            return
        surface, players = canvas.surface, [who for shot in volley if shot.alien == alien for who in shot.players or ()]
        field.draw_shot(
            surface, time_s=time_s, alien=alien, target=target, progress=progress, calm=brief, players=players
        )
        for shot in (shot for shot in volley if shot.alien != alien):
            field.draw_stray(surface, time_s=time_s, alien=shot.alien, progress=progress, players=shot.players)
