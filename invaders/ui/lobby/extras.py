"""The lists that are one step away: the title screen's extras, and the operator's desk at a booth."""

from collections.abc import Callable, Sequence
from functools import partial

from invaders.config.decoders import has_free_aim
from invaders.ui.lobby.choices import Choices
from invaders.ui.lobby.scores import ScoreKeeping
from invaders.ui.screens.listing import Listing, Row


def show_extras(
    choices: Choices,
    modes: Sequence[str],
    *,
    open_booth: Callable[[str], None] | None,
    use_menu: Callable[[str], None],
    back: Callable[[], None],
) -> None:
    """`modes` are the games that a booth could play. `use_menu` is given a value of `--menu`."""
    app, words = choices.app, choices.app.words

    def choose_game() -> None:
        assert open_booth
        games = [Row("any", words("more.any_game"), partial(open_booth, ""), note=words("more.any_game_note"))]
        games += [Row(one, words(f"menu.{one}"), partial(open_booth, one), note=words(f"title.{one}")) for one in modes]
        app.push(Listing(app, "more.booth_game", lambda: games, app.pop))

    def row(key: str, act: Callable[[], None] | None, value: str = "") -> Row:
        return Row(key, words(f"more.{key}"), act, value, words(f"more.{key}_note" if act else "settings.given"))

    def rows() -> list[Row]:
        settings, is_open = app.settings, words("settings.on" if app.operator.open else "settings.off")
        booth = open_booth and (choose_game if len(modes) > 1 else partial(open_booth, modes[0]))
        menus = [
            one
            for one in ("brain", "hybrid", "keyboard")
            if one != settings.menu and (one != "hybrid" or has_free_aim(settings.decoder))
        ]
        return [
            row("history", partial(_show_history, choices)),
            row("booth", booth),
            row("scores", ScoreKeeping(app).show),
            row("operator", lambda: app.operator.toggle(app.window.display), is_open),
            *(row(one, None if choices.given("menu") else partial(use_menu, one)) for one in menus),
        ]

    app.push(Listing(app, "more.heading", rows, back))


def show_desk(choices: Choices, close: Callable[[], None]) -> None:
    """What the operator of a booth can do between two visitors."""
    app, words = choices.app, choices.app.words

    def row(key: str, act: Callable[[], None], is_on: bool | None = None) -> Row:
        value = "" if is_on is None else words("settings.on" if is_on else "settings.off")
        return Row(key, words(f"more.{key}"), act, value, words(f"more.{key}_note"))

    def rows() -> list[Row]:
        rehearsing = app.settings.rehearse
        return [
            row("scores", ScoreKeeping(app).show),
            row("history", partial(_show_history, choices)),
            row("rehearse", lambda: choices.change(rehearse=not rehearsing), rehearsing),
            row("operator", lambda: app.operator.toggle(app.window.display), app.operator.open),
            row("close", close),
        ]

    app.push(Listing(app, "more.desk", rows, app.pop))


def _show_history(choices: Choices) -> None:
    from invaders.ui.lobby.history import History  # it loads scipy

    History(choices, choices.app.pop).show()
