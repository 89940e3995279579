"""Studies, played faster than real time: through the real screens, or with no window at all."""

import contextlib
from unittest import mock

import msgspec

from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import Settings
from invaders.game.events import BlockOver, BlockStarted
from invaders.game.rules import Game
from invaders.p300.database import load_database
from invaders.session.players import PlayerStore, decoder_slot
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.study.participant_run import ParticipantRun
from invaders.study.protocol import read_protocol
from invaders.ui.app import App
from invaders.ui.display.pacing import Pacer
from invaders.ui.display.window import start_video
from tests.driver import Driver
from tests.sessions import Rehearsal

LABELS = ("Fz", "Cz", "Pz", "Oz", "PO7", "PO8")


@contextlib.contextmanager
def hurried(steer=None, refresh_hz=30.0, *, drawn=True):
    """A command that opens the window runs on the driver's clock. `steer` plays in place of the main loop."""
    driver = Driver(None, Settings(), None, refresh_hz)
    run = App.run

    def opened(app, *_):
        app.window.resize((320, 180))
        app.pacer = Pacer(app.window.flip, driver.clock, 0, driver.sleep)
        app.pacer.refresh_hz = refresh_hz
        app._markers, driver.app = driver, app
        if not drawn:
            app._present = lambda _: app.pacer.present()
        steer(driver) if steer else run(app)

    with (
        driver.in_charge(),
        mock.patch("invaders.ui.app.Pacer", lambda flip, *_: Pacer(flip, driver.clock, 0, lambda _: None)),
        mock.patch("invaders.ui.display.window.start_video", side_effect=lambda: start_video() or True),
        mock.patch.object(App, "run", opened),
        mock.patch("signal.signal"),
        mock.patch("sys.setswitchinterval"),
    ):
        yield driver


def sit(protocol, code, folder, *, blocks=None, cut=False, brain=None, simulated=False, spoiled=(), **options):
    """Plays so many of a participant's blocks, and then half of another if `cut`. Returns their sessions' folders.

    `brain` makes one from a block's seed and condition. `options` are those of `ParticipantRun`.
    """
    brain = brain or (lambda seed, _: SimulatedBrain(seed, 3.0, LABELS, 128.0))
    folders, database = [], load_database(GENERIC_DATABASE)
    with contextlib.closing(ParticipantRun(read_protocol(protocol), code, folder, **options)) as sitting:
        while not sitting.over and (cut or len(folders) != blocks):
            start, whole = sitting.start(), len(folders) != blocks
            settings, described = msgspec.structs.asdict(sitting.settings), start.described
            PlayerStore(start.player, folder).flush()
            slot = decoder_slot(settings["decoder"], database)
            window = Rehearsal(**settings, pseudonym=start.player.pseudonym, memory=start.recall(slot), block=start)
            window.connect(brain(settings["seed"], described.condition), simulated=simulated)
            sitting.begin()
            window.emit(BlockStarted(described.number, described.condition))
            game = Game(settings["levels"] if whole else 1, settings["seed"], procedure=start.procedure)
            window.play(game, spoiled=spoiled)
            if whole:
                window.emit(BlockOver(described.number))
            folders.append(window.close())
            if not whole:
                break
            sitting.finish(folders[-1], {slot: window.memory})
    return folders
