"""The spectators' view: the game, the player's brain waves, one line on what is going on, and today's best scores."""

import math
from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array
from invaders.game.frames import SHOT_S
from invaders.game.levels import load_levels
from invaders.p300.decoder import Response
from invaders.session.leaderboard import Entry
from invaders.ui.art.backdrop import Backdrop
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.art.logo import draw_logo
from invaders.ui.display.canvas import (
    CORAL,
    CYAN,
    DIM,
    EDGE,
    GOLD,
    GREEN,
    MIDDLE,
    NIGHT,
    PLAYER_COLOURS,
    WHITE,
    Box,
    Canvas,
    Colour,
)
from invaders.ui.operator.best_scores import best_today, draw_best
from invaders.ui.operator.crowd_field import FIELD, CrowdField, draw_world
from invaders.ui.operator.crowd_waves import draw_responses, draw_wave, trace_of
from invaders.ui.operator.explainer import STEPS, Moment, moment_at, recorded_pick
from invaders.ui.operator.state import OperatorState, Scene, Update
from invaders.ui.widgets.menu_aliens import draw_menu_aliens
from invaders.ui.widgets.plots import draw_head
from invaders.ui.words import Words

_LEFT, _WIDTH = 672, 592  # of the column beside the field
_FIELD_MIDDLE = FIELD[0] + FIELD[2] / 2
_BOARD_EVERY_S = 2.0
# A line about the decoder's belief stays for long enough to be read, however the belief changes.
_READ_S = 2.0
_HUNCH, _NEARLY_SURE = 0.3, 0.75
# The newest part of a trace slides into view, until the next trace comes.
_SLIDES_S, _SLIDING_SHARE = 0.4, 0.1
_REPLAYED_TRACE_S = 4.0
_LINE_COLOURS = {"hit": GREEN, "lost": CORAL, "nearly_sure": CYAN, "over": GOLD, "friend": CORAL}


class CrowdView:
    def __init__(self) -> None:
        self._designs = load_levels()
        self._update = Update(OperatorState("en"))
        self._time_s = 0.0
        self._field = CrowdField()
        self._replay_s = 0.0
        self._moment: Moment | None = None  # of the replay, while nobody is under the cap
        self._line, self._line_s = "", -math.inf
        self._traces_s = 0.0  # when the latest ones came
        self._best: list[Entry] | None = []
        self._best_s = -math.inf
        self._backdrop: tuple[tuple[int, int], Backdrop] | None = None

    def update(self, update: Update, passed_s: float) -> None:
        """Call this for every frame, with the latest update."""
        before, self._update = self._update, update
        state, scene = update.state, update.scene
        self._time_s += passed_s
        if state.traces != before.state.traces:
            self._traces_s = self._time_s
        if update.board != before.board or self._time_s - self._best_s > _BOARD_EVERY_S:
            self._best, self._best_s = best_today(update.board), self._time_s
        if (state.status == "empty", scene is None) != (before.state.status == "empty", before.scene is None):
            self._field, self._replay_s = CrowdField(), 0.0
        self._moment = None
        if state.status == "empty":
            self._replay_s += passed_s
            self._moment = moment = moment_at(self._replay_s, self._designs)
            self._field.update(moment.scene, [moment.belief], passed_s, moment.group)
        elif scene:
            self._field.update(scene, [_belief(one, scene) for one in state.players], passed_s)
        line, of_belief = self._news(), {"reading", "hunch", "nearly_sure"}
        if line != self._line and not ({line, self._line} <= of_belief and self._time_s - self._line_s < _READ_S):
            self._line, self._line_s = line, self._time_s

    def draw(self, canvas: Canvas, words: Words, *, beside_the_game: bool = False) -> None:
        """On the player's own screen, it shows nothing but a still notice while somebody is under the cap."""
        if not self._backdrop or self._backdrop[0] != canvas.surface.size:
            self._backdrop = canvas.surface.size, Backdrop(canvas.surface.size)
        self._backdrop[1].draw(canvas.surface, 0.0)
        if beside_the_game and not self._moment:
            draw_logo(canvas.surface, canvas.pixel((MIDDLE, 150)), canvas.pixels(640), 0.0)
            canvas.text(words("crowd.one_screen"), (MIDDLE, 290), 56, GOLD, height=80)
            canvas.text(words("crowd.one_screen_body"), (MIDDLE, 390), 38, width=1100, height=300)
            return
        if self._moment:
            self._draw_replay(canvas, words, self._moment)
        else:
            self._draw_live(canvas, words)
        colour = _LINE_COLOURS.get(self._line, WHITE)
        canvas.text(words(f"crowd.{self._line}"), (MIDDLE, 48), 52, colour, width=1240, height=72, middle=True)
        if beside_the_game:
            left, top, width, height = _section(canvas, 492, 216, words("crowd.one_screen"), CORAL)
            canvas.text(words("crowd.one_screen_body"), (left, top), 25, align="left", width=width, height=height)
        else:
            draw_best(canvas, _section(canvas, 492, 216, words("crowd.best")), self._best, words)

    def _news(self) -> str:
        """The name of the line that says what is going on."""
        state, scene = self._update.state, self._update.scene
        if self._moment:
            return f"replay_{self._moment.step}"
        if not scene and self._update.final_scores:
            return "over"
        if any(one.status != "live" for one in state.players) and not (scene and scene.phase == "flashing"):
            return "lost"
        if not scene:
            return "fitting"
        if self._field.since_shot_s < IMPACT * SHOT_S:
            return "fire"
        if self._field.since_shot_s < _READ_S and scene.volley:
            if any(one.hit is not None for one in scene.volley):
                return "hit" if any(one.hit for one in scene.volley) else "miss"
            # In free aim nobody knows which alien the player meant.
            return "hit" if any(one.scored for one in scene.volley) else "friend"
        if scene.phase in ("paused", "cue", "arrival", "bonus"):
            return scene.phase
        if not scene.scores:
            return "learning"
        best = max(max(_belief(one, scene).values(), default=0.0) for one in state.players)
        return "nearly_sure" if best >= _NEARLY_SURE else "hunch" if best >= _HUNCH else "reading"

    def _draw_replay(self, canvas: Canvas, words: Words, moment: Moment) -> None:
        pick = recorded_pick()
        self._field.draw(canvas, pick.watched)
        _draw_label(canvas, words("crowd.replay"))
        for index, step in enumerate(STEPS):
            canvas.panel(
                (MIDDLE + 40 * (index - len(STEPS) / 2) + 4, 86, 32, 6), GOLD if step == moment.step else EDGE, None
            )
        trace = np.roll(pick.trace, -round(len(pick.trace) * self._replay_s / _REPLAYED_TRACE_S))
        _draw_brain(canvas, words, "crowd.simulated_waves", [trace[: len(trace) // 2]], [moment.response])

    def _draw_live(self, canvas: Canvas, words: Words) -> None:
        state, scene = self._update.state, self._update.scene
        if scene:
            self._field.draw(canvas, state.target)
            self._draw_scores(canvas, words, scene.scores)
        elif self._update.final_scores:
            self._draw_result(canvas, words, self._update.final_scores)
        else:
            self._draw_caps(canvas)
        simulated = any(one.simulated for one in state.players)
        traces = [None if (trace := trace_of(one)) is None else self._slid(trace) for one in state.players]
        heading = "crowd.simulated_waves" if simulated else "crowd.live_waves"
        _draw_brain(canvas, words, heading, traces, [one.response for one in state.players])

    def _slid(self, trace: Array) -> Array:
        spare = round(_SLIDING_SHARE * len(trace))
        start = round(spare * min(1.0, (self._time_s - self._traces_s) / _SLIDES_S))
        return trace[len(trace) // 2 - spare + start :][: len(trace) // 2]

    def _draw_scores(self, canvas: Canvas, words: Words, scores: Sequence[int]) -> None:
        """They stand on the ground, to the left and the right of the ship."""
        for index, (score, colour) in enumerate(zip(scores, _colours(len(scores)), strict=True)):
            left = FIELD[0] + FIELD[2] - 164 if index == len(scores) - 1 else FIELD[0] + 8
            canvas.panel((left, 652, 156, 46), NIGHT, colour)
            canvas.text(words.number(score), (left + 78, 675), 38, colour, width=148, height=50, middle=True)

    def _draw_result(self, canvas: Canvas, words: Words, scores: Sequence[int]) -> None:
        draw_world(canvas, self._designs[0])
        draw_menu_aliens(
            canvas, [(_FIELD_MIDDLE + 110 * step, 190 + 14 * step**2) for step in range(-2, 3)], self._time_s
        )
        for index, (score, colour) in enumerate(zip(scores, _colours(len(scores)), strict=True)):
            y = 400 + 130 * (index - (len(scores) - 1) / 2)
            canvas.text(words.number(score), (_FIELD_MIDDLE, y), 150 - 20 * len(scores), colour, middle=True)
        canvas.text(words("crowd.points"), (_FIELD_MIDDLE, 410 + 58 * len(scores)), 44)

    def _draw_caps(self, canvas: Canvas) -> None:
        draw_world(canvas, self._designs[0])
        players = self._update.state.players
        for index, one in enumerate(players):
            centre = _FIELD_MIDDLE + 310 * (index - (len(players) - 1) / 2), 380
            grades = one.grades if len(one.grades) == len(one.labels) else None
            draw_head(canvas, centre, 210 if len(players) == 1 else 130, one.labels, grades)


def _belief(state: OperatorState, scene: Scene) -> dict[int, float]:
    """The probability that each alien is watched. With a marked alien, the decoder assumes that one of them is."""
    watching = state.watching if state.target is not None and state.watching is not None else 1.0
    return {alien: watching * one for alien, one in enumerate(state.probabilities) if alien in scene.aliens}


def _colours(players: int) -> list[Colour]:
    return [GOLD] if players == 1 else list(PLAYER_COLOURS.values())[:players]


def _section(canvas: Canvas, top: float, height: float, heading: str, colour: Colour = CYAN) -> Box:
    """Draw a panel of the right column, and return the room under its heading."""
    canvas.panel((_LEFT, top, _WIDTH, height))
    canvas.text(heading, (_LEFT + 20, top + 8), 32, colour, align="left", width=_WIDTH - 40, height=44)
    return _LEFT + 24, top + 56, _WIDTH - 48, height - 68


def _draw_brain(
    canvas: Canvas, words: Words, heading: str, traces: Sequence[Array | None], responses: Sequence[Response | None]
) -> None:
    left, top, width, height = _section(canvas, 100, 146, words(heading), CYAN if "live" in heading else GOLD)
    for index, (trace, colour) in enumerate(zip(traces, PLAYER_COLOURS.values(), strict=False)):
        box = left, top + height * index / len(traces), width, height / len(traces)
        draw_wave(canvas, box, np.zeros(2) if trace is None else trace, DIM if trace is None else colour, 1)
    box = _section(canvas, 256, 226, words("crowd.response"))
    draw_responses(canvas, box, list(zip(responses, _colours(len(responses)), strict=True)), words)


def _draw_label(canvas: Canvas, text: str) -> None:
    canvas.panel((FIELD[0] - 4, FIELD[1] - 4, FIELD[2] + 8, 48), GOLD, None)
    canvas.text(text, (_FIELD_MIDDLE, FIELD[1] + 20), 34, NIGHT, width=FIELD[2] - 16, height=46, middle=True)
