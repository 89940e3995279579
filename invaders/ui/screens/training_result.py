"""What the player is told after training the brain-switch."""

from collections.abc import Callable

from invaders.config.decoders import has_free_aim
from invaders.engine.players.player import Player
from invaders.session.journal import TrainingResult
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, GOLD, GREEN
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import Item


def flashing_offer(player: Player, go_on: Callable[[], None]) -> list[Item]:
    """For a player whose switch does not work: the item that turns `--menu brain` into `--menu hybrid`."""

    def accept() -> None:
        player.menu = "hybrid"
        go_on()

    offered = player.menu == "brain" and has_free_aim(player.settings.decoder)
    return [Item("flashing_menus", accept, by_switch=False)] if offered else []


def result_message(
    app: App, player: Player, result: TrainingResult, go_on: Callable[[], None], again: Callable[[], None]
) -> Message:
    words = app.words
    offer = [] if result.usable else flashing_offer(player, go_on)
    if player.menu == "hybrid":
        advice = "wakes" if result.usable else "flashes"
    else:
        advice = "picks" if result.usable else "offer" if offer else "keyboard"
    body = words(f"training.{result.outcome}_body") + " " + words(f"training.{advice}")
    if result.outcome not in ("too_few_trials", "poor_signal"):
        caught = words("training.figures", trials=result.trials, hits=round(100 * result.hit_rate))
        if result.rest_per_minute is None:
            at_rest = words("training.noisy_rest")
        else:
            at_rest = words("training.at_rest", false=words.number(result.rest_per_minute, 1))
        body = f"{caught} {at_rest}\n\n{body}"
    # A false trigger must not take the figures away before they are read.
    items = [*offer, Item("continue", go_on, by_switch=False), Item("train_again", again, by_switch=False)]
    colour = GREEN if result.usable else GOLD if result.better_than_chance else CORAL
    return Message(app, words(f"training.{result.outcome}"), body, items, go_on, colour)
