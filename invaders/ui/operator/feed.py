"""The game's end of the second screen. It never waits: a window that falls behind misses updates."""

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
from typing import TYPE_CHECKING

import msgspec
import numpy as np
import pygame

from invaders.config.modes import DEFAULT_MODE, MODES
from invaders.engine.games.match import Match
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.events import Event, PracticeCued, PracticeOver, Shot
from invaders.ui.display.canvas import Canvas
from invaders.ui.operator.scene import scene_of, scores_of
from invaders.ui.operator.state import Board, OperatorState, Update

if TYPE_CHECKING:
    from invaders.ui.app import App

_EVERY_S = 0.2
_NICENESS = 10


class OperatorFeed:
    def __init__(self) -> None:
        self._view: subprocess.Popen[bytes] | None = None
        self._updates: queue.SimpleQueue[Update | None] = queue.SimpleQueue()
        self._sent_s = 0.0
        self._swapped = False  # from the view that it opens on
        self._match: Match | None = None  # the latest of the players who are under the caps
        self._mode: str | None = None  # of the latest game
        self._warm_up_shots: list[Shot] = []

    @property
    def open(self) -> bool:
        return self._view is not None

    def toggle(self, game_display: int) -> None:
        if self._view:
            self.close()
            return
        command = [sys.executable, "-m", "invaders.ui.operator.window", str(game_display)]
        self._view, self._swapped = _start_behind_the_game(command), False
        threading.Thread(target=_pass_keys, args=(self._view,), name="operator keys", daemon=True).start()
        self._updates = queue.SimpleQueue()
        threading.Thread(target=_send, args=(self._updates, self._view), name="operator", daemon=True).start()

    def swap(self, game_display: int) -> None:
        """Change between the spectators' view and the engineer's panel. A closed window opens on its other view."""
        if not self._view:
            self.toggle(game_display)
        self._swapped = not self._swapped

    def hear(self, event: Event) -> None:
        """The warm-up keeps no list of its shots, as a game does."""
        if isinstance(event, PracticeOver) and event.shot is not None:
            self._warm_up_shots = [Shot(0, max(event.heard, default=0), event.shot, event.shot == event.target)]
        elif isinstance(event, PracticeCued):
            self._warm_up_shots = []

    def update(self, app: "App") -> None:
        if not self._view or app.time_s - self._sent_s < _EVERY_S or not self._updates.empty():
            return
        self._sent_s = app.time_s
        if self._view.poll() is not None:
            self.close()
        else:
            self._updates.put(self.update_of(app))

    def update_of(self, app: "App") -> Update:
        settings, team, language = app.settings, app.team, app.words.language
        scene = scene_of(app.screens, Canvas(app.window.surface), app.designs, self._warm_up_shots) if team else None
        match = self._match = next((one.task for one in app.screens if isinstance(one.task, Match)), self._match)
        if match and match.team is not team:
            match = self._match = None
        if match:
            named = f"{type(match).__module__}:{type(match).__name__}"
            self._mode = next((name for name, mode in MODES.items() if mode.match == named), None)
        return Update(
            state_of(team, language) if team else OperatorState(language),
            settings.booth != self._swapped,
            app.window.display,
            scene,
            scores_of(match) if match else (),
            Board(settings, (self._mode if match else settings.mode or self._mode) or DEFAULT_MODE),
        )

    def close(self) -> None:
        if self._view:
            self._view.kill()
            self._updates.put(None)
        self._view = None


def state_of(team: Team, language: str) -> OperatorState:
    """The first player's, with their partner's if they have one."""
    first, *others = (_own_state(player, language) for player in team.players)
    return msgspec.structs.replace(first, partner=next(iter(others), None))


def _own_state(player: Player, language: str) -> OperatorState:
    preview, belief = player.preview, player.belief
    return OperatorState(
        language,
        "live" if player.live else "lost" if player.connection else "connecting",
        player.simulated,
        player.labels,
        tuple(quality.grade for quality in preview.quality) if preview else (),
        preview.traces.astype(np.float32).tobytes() if preview else b"",
        player.probabilities,
        player.target,
        player.response,
        None if not belief or belief.delay_s is None else float(belief.delay_s),
        float(belief.adaptation) if belief else None,
        player.dropped_frames,
        player.spoiled,
        None if not belief or belief.watching is None else float(belief.watching),
        player.settings.player or "",
        player.advice,
    )


def _start_behind_the_game(command: list[str]) -> subprocess.Popen[bytes]:
    """The game comes first for the processor, even while the view loads."""
    if sys.platform == "win32":
        behind = subprocess.BELOW_NORMAL_PRIORITY_CLASS
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, creationflags=behind)
    view = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with contextlib.suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, view.pid, os.nice(0) + _NICENESS)
        if sys.platform == "linux":  # where even a nice process interrupts others as it wakes
            os.sched_setscheduler(view.pid, os.SCHED_BATCH, os.sched_param(0))
    return view


def _pass_keys(view: subprocess.Popen[bytes]) -> None:
    """Keys work alike whichever window has the focus."""
    assert view.stdout
    with contextlib.suppress(OSError, ValueError, pygame.error):
        for line in view.stdout:
            if line.startswith(b"["):  # not pygame's greeting
                kind, key, text = json.loads(line)
                pygame.event.post(pygame.Event(kind, key=key, unicode=text))


def _send(updates: queue.SimpleQueue[Update | None], view: subprocess.Popen[bytes]) -> None:
    assert view.stdin
    # The operator may close the window at any moment.
    with contextlib.suppress(OSError), view:
        while update := updates.get():
            view.stdin.write(msgspec.json.encode(update) + b"\n")
            view.stdin.flush()
