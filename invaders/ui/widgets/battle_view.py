"""A level's battlefield, kept at the window's size, with the score beside it."""

from collections.abc import Collection, Sequence

from invaders.game.events import Shot
from invaders.game.frames import MISS_S, SHOT_S
from invaders.game.grid import ALIENS, SIDE
from invaders.game.levels import LevelDesign
from invaders.game.rules import Level, rivals_scores
from invaders.ui.art.battlefield import IMPACT, Battlefield
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, GREEN, MIDDLE, PLAYER_COLOURS, WHITE, Canvas, Point
from invaders.ui.widgets.players import draw_scores, draw_shares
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
    def __init__(self, design: LevelDesign, *, rivals: bool = False) -> None:
        self.design = design
        self._rivals = rivals
        self._field: tuple[tuple[int, int], Battlefield] | None = None

    def fitted(self, canvas: Canvas) -> Battlefield:
        if not self._field or self._field[0] != canvas.surface.size:
            self._field = canvas.surface.size, Battlefield(canvas.surface.size, self.design, rivals=self._rivals)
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

    def draw_score(
        self,
        canvas: Canvas,
        words: Words,
        levels: Sequence[Level],
        length: int,
        names: Sequence[str],
        *,
        struck: bool = True,
    ) -> None:
        """Of a game whose latest level is the last of `levels`. Until its shot has `struck`, that does not count."""
        level, counted = levels[-1], levels if struck else levels[:-1]
        feedback, score = level.procedure.feedback, sum(one.points for one in counted)
        if level.team == "versus":
            draw_scores(canvas, words, names, rivals_scores(counted) or (0, 0))
        elif level.team:
            draw_shares(canvas, words, names, level.volleys[-1] if level.volleys else ())
        draw_tally(
            canvas,
            words,
            words("play.level"),
            f"{level.number} / {length}",
            score if feedback and level.team != "versus" else None,
        )
        canvas.text(self.design.name[words.language], (28, 162), 20, CYAN, align="left", width=210, height=80)
        if not feedback:
            return
        canvas.text(words("play.shots"), (1252, 184), 18, DIM, align="right")
        for shot in range(level.procedure.shots):
            colour = WHITE if shot >= len(level.shots) else EDGE
            canvas.panel((1252 - 20 * (shot + 1) + 8, 214, 12, 28), colour, None)

    def draw_outcome(self, canvas: Canvas, words: Words, level: Level, names: Sequence[str]) -> None:
        """In words, what the latest shot did."""
        if level.team == "versus" and (level.won or not level.over):
            winners, points = level.winners, words.number(level.points)
            key = ("pair.missed", "pair.hit", "pair.both_hit")[len(winners)]
            name, colour = (names[winners[0] - 1], PLAYER_COLOURS[winners[0]]) if len(winners) == 1 else ("", GOLD)
            canvas.text(
                words(key, name=name, points=points), (MIDDLE, 6), 30 if winners else 26, colour, width=780, height=44
            )
            return
        if level.won:
            canvas.text(words("play.hit", points=words.number(level.points)), (MIDDLE, 4), 32, GREEN)
            return
        (row, column), (target_row, target_column) = divmod(level.shots[-1], SIDE), divmod(level.target, SIDE)
        away = max(abs(row - target_row), abs(column - target_column))
        how = "row" if row == target_row else "column" if column == target_column else "far"
        key = "play.escaped" if level.over else "play.miss_next" if away == 1 else f"play.miss_{how}"
        canvas.text(words(key, away=away), (MIDDLE, 8), 26, GOLD)
