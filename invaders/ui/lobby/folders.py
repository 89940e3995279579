"""Choose the folder for sessions."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from invaders.config.paths import typed_path
from invaders.errors import InvadersError
from invaders.session.layout import is_session_name
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.screens.text_entry import TextEntry
from invaders.ui.screens.working import tell
from invaders.ui.widgets.menu import Item
from invaders.ui.words import shortened


def choose_folder(app: App, start: Path, done: Callable[[str | None], None]) -> None:
    """`done` is given the folder, or None for the usual one."""
    words, folder = app.words, _nearest(start)

    def finish(out: str | None) -> None:
        while app.screens[-1] is not listing:
            app.pop()
        app.pop()
        done(out)

    def use(typed: str) -> None:
        """A relative path is within the folder that is shown. A new folder is made with its first session."""
        chosen = Path(os.path.normpath(folder / typed_path(typed.strip('"'))))
        if chosen != _nearest(chosen) and any(map(os.path.isfile, (chosen, *chosen.parents))):
            raise InvadersError(words("folders.file", path=chosen))
        try:
            tempfile.TemporaryFile(dir=_nearest(chosen)).close()
        except OSError as error:
            raise InvadersError(words("folders.unwritable", path=chosen, why=error.strerror)) from error
        finish(str(chosen))

    def use_shown() -> None:
        try:
            use(str(folder))
        except InvadersError as error:
            tell(app, words("working.failed"), str(error), CORAL)

    def enter(other: Path) -> None:
        app.pop()
        choose_folder(app, other, done)

    rows = [Row("use", words("folders.use"), use_shown, shortened(str(folder), 90))]
    if folder.parent != folder:
        rows.append(Row("up", words("folders.up"), partial(enter, folder.parent)))
    rows += [Row(f"/{name}", f"{name}{os.sep}", partial(enter, folder / name)) for name in _folders_in(folder)]
    buttons = [
        Item("type_folder", lambda: app.push(TextEntry(app, "folder", use, app.pop))),
        Item("usual_folder", partial(finish, None)),
    ]
    listing = Listing(app, "folders.heading", lambda: rows, app.pop, buttons=buttons)
    app.push(listing)


def _nearest(path: Path) -> Path:
    return next(filter(os.path.isdir, (path, *path.parents)), Path(path.anchor))


def _folders_in(folder: Path) -> list[str]:
    names = []
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        names = [entry.name for entry in entries if os.path.isdir(entry)]  # noqa: PTH112 (it never raises)
    return sorted((name for name in names if not (name.startswith(".") or is_session_name(name))), key=str.casefold)
