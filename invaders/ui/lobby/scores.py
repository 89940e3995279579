"""The operator's care of the leaderboards: change rude initials, remove an entry, or start a new day."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import leaderboard
from invaders.session.leaderboard import NO_INITIALS, Entry
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, GREEN
from invaders.ui.screens.booth import game_name
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.screens.message import Message
from invaders.ui.screens.working import tell
from invaders.ui.widgets.menu import by_hand
from invaders.ui.words import shortened


class ScoreKeeping:
    """While a booth is rehearsed, it sees only the rehearsal's leaderboards."""

    def __init__(self, app: App) -> None:
        self._app = app
        self._rows: list[Row] = []

    def show(self) -> None:
        app = self._app
        buttons = [by_hand("new_day", self._ask_for_new_day)]
        app.push(Listing(app, "scores.heading", lambda: self._rows, app.pop, buttons=buttons, empty="scores.none"))
        self._attempt(lambda: None)

    def _attempt(self, change: Callable[[], None]) -> None:
        """Make a change to the files, and list them again."""
        try:
            change()
            self._rows = self._read()
        except InvadersError as error:
            tell(self._app, self._app.words("working.failed"), str(error), CORAL)

    def _read(self) -> list[Row]:
        """The latest come first, since rude initials are mostly the last visitor's."""
        words, rows = self._app.words, []
        for path, (mode, team) in leaderboard.leaderboard_files(rehearsal=self._app.settings.rehearse).items():
            entries, game = leaderboard.read_entries(path), game_name(words, mode, team)
            for place, entry in enumerate(entries):
                score = words("results.score", score=words.number(entry.score)) + " *" * entry.assisted
                title = f"{shortened(entry.initials, 20)}  ·  {score}"
                value = f"{game}  ·  {words('card.date', at=entry.date)}"
                note = "  ·  ".join([words("scores.note", levels=entry.levels, rules=entry.rules), *entry.codes])
                row = Row(f"{path.name}:{place}", title, partial(self._offer, path, entry, title), value, note)
                rows.append(((entry.date, place - len(entries)), row))
        return [row for _, row in sorted(rows, key=lambda pair: pair[0], reverse=True)]

    def _offer(self, path: Path, entry: Entry, title: str) -> None:
        app = self._app

        def put(new: Entry | None) -> None:
            app.pop()
            self._attempt(partial(leaderboard.replace_entry, path, entry, new))

        items = [
            by_hand("back", app.pop),
            by_hand("remove_initials", partial(put, leaderboard.with_initials(entry, NO_INITIALS))),
            by_hand("remove_entry", partial(put, None)),
        ]
        app.push(Message(app, title, app.words("scores.entry_body"), items, app.pop))

    def _ask_for_new_day(self) -> None:
        app, words = self._app, self._app.words

        def archive() -> None:
            app.pop()
            if folder := leaderboard.start_new_day(rehearsal=app.settings.rehearse):
                tell(app, words("scores.archived"), words("scores.archived_body", folder=folder), GREEN)

        items = [by_hand("back", app.pop), by_hand("new_day", partial(self._attempt, archive))]
        app.push(Message(app, words("scores.new_day"), words("scores.new_day_body"), items, app.pop))
