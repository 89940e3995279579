"""Free aim for any task: flash some places of the grid until the decoder is sure which one is watched."""

import math
import random
from collections.abc import Callable, Collection, Iterator

from invaders.engine.decoding.messages import MenuFlashShown, Posterior
from invaders.engine.games.stopping import FreeAimRule, Posteriors
from invaders.engine.games.task import Script, Task
from invaders.engine.players.player import Player
from invaders.game import assistance
from invaders.game.flashes import SpacedOrder
from invaders.game.free_aim import SURE
from invaders.game.grid import ALIENS, ROWS_AND_COLUMNS, SIDE, Group
from invaders.game.menu_aim import MENU_SURE
from invaders.p300.decoder import Flash
from invaders.p300.steering import MOST_LIT, Steering
from invaders.session.journal import FlashShown, LevelOver, PickOver, Unusable

# After the last flash, its EEG has this long to settle the pick.
_LATE_S = 1.3
# A rival's EEG is waited for until their decoder gives up on it.
_RIVAL_S = 6.0
# Evidence for an alien that the other player has destroyed would pass to those that flashed with it.
_WAS_WATCHED = 0.2
# A menu's items are large, and may stand side by side.
_MOST_LIT_IN_A_MENU = 2


class Selection:
    """A script calls `begin`, runs `flash` as often as it likes, and then calls `end` or `fired`."""

    def __init__(
        self, task: Task, seed: int | str, announce: Callable[[int, Group, float], None], *, in_menu: bool = False
    ) -> None:
        """`announce` is given each flash for its marker: the repetition, the group and the time of the flip.

        A pick `in_menu` needs more certainty, and leaves no trace in the decoder or in what is shown of it.
        """
        self._task = task
        self._announce = announce
        self._in_menu = in_menu
        self._rng = random.Random(f"flashes {seed}")
        self._order = SpacedOrder(self._rng, task.pace.interval_ms / 1000, shuffled=task.pace.groups == "shuffled")
        self._steering: tuple[int, Steering] | None = None  # with how many places it may light at once
        self._decoded_until_s = -math.inf
        self.rule = FreeAimRule(task.team.kind, MENU_SURE if in_menu else SURE)
        self.open = False  # from `begin` to the pick's end
        self.repetition = 0  # of this pick's latest flash
        self._repetitions = 0  # begun in this pick
        self._began_s = 0.0
        self._choices: int | None = None
        self._latest: dict[Player, tuple[float, ...]] = {}  # each player's posterior
        self._stale: dict[Player, int] = {}  # answers still to come for the flashes of an earlier turn
        self._unusable = 0  # flashes in a row that nobody's EEG could be used for

    @property
    def picked(self) -> int | None:
        """The first alien that a decoder was sure of."""
        return next(iter(self.rule.picks.values()), None)

    @property
    def seconds(self) -> float:
        """Of flashing in this pick."""
        return self._task.flashed_s - self._began_s

    def begin(self, *, assisted: bool = False) -> None:
        """A player whose last pick was not ended goes on with its evidence."""
        task = self._task
        self.open, self._began_s = True, task.flashed_s
        self.repetition = self._repetitions = 0
        self._choices = assistance.CHOICES if assisted else None
        task.certainties = task.charges = (0.0,) * len(self.rule.certainties)
        most_lit = _MOST_LIT_IN_A_MENU if self._in_menu else assistance.MOST_LIT if assisted else MOST_LIT
        if task.pace.groups == "steered" and (not self._steering or self._steering[0] != most_lit):
            self._steering = most_lit, Steering(ALIENS, self._rng, most_lit=most_lit, columns=SIDE)
        for player in task.team.playing:
            if player not in task.tickets:
                task.tickets[player] = player.new_ticket(shown=not self._in_menu)
                if not self._in_menu:
                    player.target, player.probabilities = None, ()
            self._stale[player] = task.tickets[player].owed + len(task.tickets[player].answers)

    def flash(self, alive: frozenset[int], until: Callable[[], bool] = lambda: False) -> Script:
        """Flash these places until one is picked or `until` holds. Each run of flashes follows a still moment."""
        task = self._task
        task.alive = alive

        def stop() -> bool:
            return self.judge() or (not task.lit and until())

        while not stop():
            yield from task.hold_still(unless=stop)
            if not stop():
                yield from task.flash(self._groups(), self._shown, stop)

    def settle(self) -> Script:
        """Wait until the flashes that were shown can bring no other pick."""

        def settled() -> bool:
            answered = not any(ticket.owed for ticket in self._task.tickets.values())
            return self.judge() and (answered or self.rule.closed(self._numbers))

        yield from self._task.wait("decoding", _LATE_S, settled)
        if self.picked is not None:
            yield from self._task.wait("decoding", _RIVAL_S, settled)

    def judge(self) -> bool:
        """Take in the answers that have come. Returns whether somebody has a pick."""
        if self.open:
            self.rule.judge(self._answered(), self._numbers)
            self._task.certainties = self.rule.certainties
        return self.picked is not None

    def end(self, alien: int | None, cued: LevelOver | None = None) -> None:
        """With the alien that was picked, or with None to leave off. The warm-up also says which one was `cued`."""
        for player in self._task.team.playing:
            self.end_for(player, alien, cued)
        self._close()

    def fired(self, destroyed: Collection[int]) -> None:
        """End the picks that were fired. A player who had none keeps their evidence, unless their alien is gone."""
        for player in self._task.team.playing:
            alien, posterior = self.rule.picks.get(player.number), self._latest.get(player)
            if alien is not None or (posterior and sum(posterior[gone] for gone in destroyed) > _WAS_WATCHED):
                self.end_for(player, alien)
        self._close()

    def end_for(self, player: Player, alien: int | None, cued: LevelOver | None = None) -> None:
        self._latest.pop(player, None)
        if self._task.tickets.pop(player, None) and not self._in_menu:
            player.send(cued or PickOver(alien))

    @property
    def _numbers(self) -> list[int]:
        return [player.number for player in self._task.team.playing]

    def _close(self) -> None:
        self.open, self.rule = False, FreeAimRule(self._task.team.kind, self.rule.sure)

    def _groups(self) -> Iterator[Group]:
        while True:
            self._repetitions += 1
            yield from (
                self._steered(self._steering[1]) if self._steering else self._order.next_repetition(self._task.alive)
            )
            self._task.log_frames()

    def _steered(self, steering: Steering) -> Iterator[Group]:
        """As many flashes as a repetition has. Each is chosen in the frame before it, from the latest posteriors."""
        task = self._task
        for beat in range(1, len(ROWS_AND_COLUMNS) + 1):
            onset_s = task.flip_s + 1 / task.context.pacer.refresh_hz
            posteriors = [self._latest.get(player, ()) for player in task.tickets]
            yield Group(0, steering.next_flash(onset_s, task.alive, posteriors, self._decoded_until_s), beat)

    def _shown(self, group: Group, flip_s: float) -> None:
        self.repetition = self._repetitions
        self._announce(self.repetition, group, flip_s)
        flash = Flash(flip_s, group.aliens)
        if self._steering:
            self._steering[1].shown(flash)
        for ticket in self._task.tickets.values():
            shown = FlashShown(ticket.number, flash, self._task.alive, self._choices)
            ticket.ask(MenuFlashShown(shown) if self._in_menu else shown)

    def _answered(self) -> Iterator[Posteriors]:
        """A flash at a time, and only once every decoder has answered for it, so that a quicker link gains nothing."""
        task = self._task
        for player, ticket in task.tickets.items():
            while self._stale[player] and ticket.answers:
                self._stale[player] -= 1
                ticket.answers.popleft()
        while task.tickets and all(ticket.answers for ticket in task.tickets.values()):
            answers = {player: ticket.answers.popleft() for player, ticket in task.tickets.items()}
            scored = {player: answer for player, answer in answers.items() if isinstance(answer, Posterior)}
            usable = {player: answer.belief.posterior for player, answer in scored.items()}
            self._decoded_until_s = max((answer.until_s for answer in scored.values()), default=self._decoded_until_s)
            self._latest |= usable
            self._unusable = 0 if usable else self._unusable + 1
            if usable:
                task.troubles = []
            elif self._unusable % len(ROWS_AND_COLUMNS) == 0:
                task.troubles.append(min(one.reason for one in answers.values() if isinstance(one, Unusable)))
            yield {player.number: posterior for player, posterior in usable.items()}
