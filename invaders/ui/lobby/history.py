"""Past sessions: watch one again, open its report or a visitor's card, or forget a player or a visit."""

import datetime
import os
import subprocess
import sys
import webbrowser
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.game.levels import LevelDesign, load_levels
from invaders.session import forgetting, layout
from invaders.session.logged import Session
from invaders.session.players import FORMAT_VERSION, Player, all_players, is_same_name
from invaders.session.reading import read_session
from invaders.session.visit_code import pseudonym_in
from invaders.session.visit_summary import Summary, card_file, summary_of
from invaders.study.roster import strike_off_everywhere
from invaders.ui.display.canvas import CORAL, GOLD, GREEN
from invaders.ui.display.flash_limit import widest_share
from invaders.ui.lobby.choices import Choices
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.screens.message import Message
from invaders.ui.screens.replay import Replay
from invaders.ui.screens.working import Working, tell
from invaders.ui.widgets.menu import Item, by_hand
from invaders.ui.words import shortened

_MOST_LINES = 3
_AS_PLAYED = ("flash_ms", "interval_ms", "groups", "warm_up", "mode", "level_file", "wave_file")


class _Past(NamedTuple):
    folder: Path
    started: datetime.datetime | None
    pseudonym: str | None
    player: Player | None
    visit: Summary | None


class History:
    def __init__(self, choices: Choices, back: Callable[[], None]) -> None:
        self._choices = choices
        self._app = choices.app
        self._back = back
        self._under = len(self._app.screens)

    def show(self) -> None:
        """The session under way ends, so that its files are whole, and nobody is recorded while they look."""
        app = self._app
        app.disconnect()
        while len(app.screens) > self._under:
            app.pop()
        app.push(Working(app, "history.searching", partial(_past_sessions, app.settings.out), self._list))

    def _list(self, sessions: list[_Past]) -> None:
        app = self._app
        rows = [
            Row(str(one.folder), self._who(one), partial(self._offer, one), self._facts(one), str(one.folder))
            for one in sessions
        ]
        buttons = [Item("forget", self._list_players)]
        app.push(Listing(app, "history.heading", lambda: rows, self._back, buttons=buttons, empty="history.none"))

    def _who(self, past: _Past) -> str:
        if visit := past.visit:
            marks = [
                shortened(visit.initials or "", 20),
                visit.code,
                self._app.words("booth.rehearsal") * visit.rehearsal,
            ]
            return "  ·  ".join(filter(None, marks))
        return past.player.name if past.player else self._app.words("history.unnamed", pseudonym=past.pseudonym or "?")

    def _when(self, past: _Past) -> str:
        return self._app.words("history.when", at=past.started) if past.started else self._app.words("history.undated")

    def _facts(self, past: _Past) -> str:
        words, visit, facts = self._app.words, past.visit, [self._when(past)]
        if visit and visit.score is not None:
            facts.append(words("results.score", score=words.number(visit.score)) + " *" * visit.assisted)
        if visit and visit.signal:
            facts.append(words(f"history.signal_{visit.signal}"))
        return "  ·  ".join(facts)

    def _offer(self, past: _Past) -> None:
        app = self._app

        def replay() -> None:
            app.push(Working(app, "history.reading", partial(_read, past.folder), lambda read: self._replay(*read)))

        def report() -> None:
            app.push(Working(app, "history.writing", partial(_open_report, past.folder), self._reported))

        items = [by_hand("replay", replay), by_hand("report", report)]
        if past.visit and past.pseudonym:
            if (card := card_file(past.folder, past.visit.code).absolute()).is_file():
                items.append(by_hand("card", partial(self._open_card, card)))
            items.append(
                by_hand("forget_visit", partial(self._trace, Player(FORMAT_VERSION, past.visit.code, past.pseudonym)))
            )
        items.append(by_hand("back", app.pop))
        app.push(Message(app, shortened(self._who(past), 60), f"{self._facts(past)}\n\n{past.folder}", items, app.pop))

    def _open_card(self, card: Path) -> None:
        words, opened = self._app.words, webbrowser.open(card.as_uri())
        tell(self._app, words("history.card"), words("history.opened" if opened else "history.unopened", page=card))

    def _replay(self, session: Session, designs: tuple[LevelDesign, ...]) -> None:
        app, before = self._app, (self._app.settings, self._app.designs)
        played = session.description.settings if session.description else app.settings

        def dress(settings: Settings, designs: tuple[LevelDesign, ...]) -> None:
            app.window.fit(app.window.display, widest_share(settings))
            app.settings, app.designs = settings, designs

        def leave() -> None:
            app.pop()
            dress(*before)

        try:
            dress(replace(app.settings, **{name: getattr(played, name) for name in _AS_PLAYED}), designs)
        except InvadersError:
            tell(app, app.words("working.failed"), app.words("settings.too_near"), CORAL)
            return
        replay = Replay(app, [event for event, _ in session.events], simulated=session.simulated, leave=leave)
        app.push(replay)
        if replay.over:
            leave()
            tell(app, app.words("history.nothing"), app.words("history.nothing_body"), GOLD)

    def _reported(self, outcome: tuple[Path, bool]) -> None:
        words, (page, opened) = self._app.words, outcome
        tell(self._app, words("history.report"), words("history.opened" if opened else "history.unopened", page=page))

    def _trace(self, player: Player) -> None:
        search = partial(forgetting.traces_of, player, _places(self._app.settings.out))
        self._app.push(Working(self._app, "history.searching", search, partial(self._ask_to_forget, player)))

    def _list_players(self) -> None:
        app = self._app
        rows = [Row(one.pseudonym, one.name, partial(self._trace, one)) for one in all_players()[0]]
        app.push(Listing(app, "forget.heading", lambda: rows, app.pop, empty="forget.none"))

    def _ask_to_forget(self, player: Player, traces: forgetting.Traces) -> None:
        app, words = self._app, self._app.words
        visitor = pseudonym_in(player.name) == player.pseudonym
        body = words("forget.ask_visit_body" if visitor else "forget.ask_body", count=len(traces.sessions))
        items = [by_hand("back", app.pop), by_hand("delete", partial(self._forget, player, traces, anyway=False))]
        if traces.missing:
            body += "\n" + words("forget.missing") + "\n" + _some([str(one.path) for one in traces.missing])
            items.append(by_hand("delete_name", partial(self._forget, player, traces, anyway=True)))
        app.push(Message(app, words("forget.ask", name=shortened(player.name, 40)), body, items, app.pop, CORAL))

    def _forget(self, player: Player, traces: forgetting.Traces, *, anyway: bool) -> None:
        """The window waits for this, so that closing it cannot leave the job half done."""
        app, words = self._app, self._app.words
        for seat in ("player", "partner_player"):
            if is_same_name(getattr(app.settings, seat) or "", player.name):
                self._choices.change(**{seat: None})
        codes = []
        try:
            codes = strike_off_everywhere(player, traces.sessions) if anyway or not traces.missing else []
            failures = forgetting.forget(player, traces, despite_missing=anyway)
        except (OSError, InvadersError) as error:
            failures = [str(error)]
        whole = not failures and (anyway or not traces.missing)
        lines = [words("forget.failed") + "\n" + _some(failures)] if failures else []
        lines += [words("forget.name_kept")] * (not whole) + [words("forget.copies", pseudonym=player.pseudonym)]
        lines += [words("forget.code", code=code) for code in codes[:1]]
        lines += [_some(left)] if (left := [*traces.others, *traces.problems]) else []
        heading = words("forget.done" if whole else "forget.not_yet", name=shortened(player.name, 40))
        items = [by_hand("continue", self.show)]
        app.push(Message(app, heading, "\n".join(lines), items, self.show, GREEN if whole else CORAL))


def _read(folder: Path) -> tuple[Session, tuple[LevelDesign, ...]]:
    levels = folder / layout.LEVELS
    return read_session(folder), load_levels(levels if levels.is_file() else None)


def _places(out: str | None) -> list[Path]:
    folder = layout.sessions_folder(out)
    return [folder] if os.path.isdir(folder) else []  # noqa: PTH112 (it never raises)


def _past_sessions(out: str | None) -> list[_Past]:
    """The newest first."""
    players = {one.pseudonym: one for one in all_players()[0]}
    found = forgetting.known_sessions(list(players.values()), _places(out)).sessions
    owners = {folder: layout.pseudonym_of(folder) for folder in found}
    past = [
        _Past(folder, layout.start_of(folder), owner, players.get(owner or ""), summary_of(folder))
        for folder, owner in owners.items()
    ]
    return sorted(past, key=lambda one: (one.started.timestamp() if one.started else 0, one.folder), reverse=True)


def _open_report(folder: Path) -> tuple[Path, bool]:
    """In a process of its own, which takes its plots' libraries and memory with it when it ends."""
    page = folder.absolute() / "report.html"
    command = [sys.executable, "-P", "-m", "invaders", "report", str(page.parent), "--out", str(page)]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, check=False)
    if done.returncode:
        raise InvadersError(done.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    return page, webbrowser.open(page.as_uri())


def _some(lines: list[str]) -> str:
    more = [f"(+{len(lines) - _MOST_LINES})"] * (len(lines) > _MOST_LINES)
    return "\n".join([*(shortened(line, 160) for line in lines[:_MOST_LINES]), *more])
