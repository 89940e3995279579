"""One choice by free aim outside a game: an item of a flashing menu, or a letter of the initials."""

from collections.abc import Collection, Mapping

from invaders.engine.games.selection import Selection
from invaders.engine.games.task import Context, Script, Task
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.events import MenuFlashed, MenuPicked
from invaders.game.grid import Group


class Choice(Task):
    def __init__(
        self,
        player: Player,
        context: Context,
        places: Collection[int],
        patience_s: float,
        items: Mapping[int, str] | None = None,
    ) -> None:
        """It gives up after `patience_s` of flashing. A menu names its `items` by place; the rest are blanks."""
        super().__init__(Team([player]), context, free_aim=True)
        self.picked: int | None = None
        self._places = frozenset(places)
        self._patience_s = patience_s
        self._items = items
        seed = (player.settings.seed or 0) + player.tickets
        self._selection = Selection(self, seed, self._announce, in_menu=items is not None)
        self._selection.begin()

    def script(self) -> Script:
        self.context.pacer.try_vsync()
        yield from self._selection.flash(self._places, lambda: self.flashed_s > self._patience_s)
        self.picked = self._selection.picked

    def end(self) -> None:
        super().end()
        if self._selection.open:
            item = self._items.get(self.picked) if self._items and self.picked is not None else None
            self.emit(MenuPicked(self.picked, item))
            self._selection.end(self.picked)

    def _announce(self, repetition: int, group: Group, flip_s: float) -> None:
        named = self._items
        items = None if named is None else tuple(named[place] for place in group.aliens if place in named)
        self.emit(MenuFlashed(repetition, group.number, group.aliens, items), flip_s)
