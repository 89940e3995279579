"""Write a small sample of the current version of each stored format into tests/formats, from simulated EEG.

python -m scripts.make_format_samples

Run it after raising a format's version. A sample that exists is never rewritten.
"""

import datetime
import os
import shutil
import tempfile
from pathlib import Path

import numpy as np

from invaders.cli.main import app
from invaders.config import kept
from invaders.eeg.stream import Cap, Chunk
from invaders.engine.decoding.switch_messages import BeginTraining, FinishTraining, Trial
from invaders.engine.decoding.switch_stage import SwitchStage
from invaders.game.rules import Game
from invaders.p300 import database as databases
from invaders.session import layout, leaderboard, players, register, versioned, visit_code, visit_summary
from invaders.session.journal import Connected, TrainingResult
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.study import roster
from tests.sessions import Rehearsal
from tests.simulation import write_recording
from tests.studies import sit

FORMATS = Path(__file__).resolve().parent.parent / "tests" / "formats"
BRAIN = {"strength": 3.0, "labels": ("C3", "Cz", "Pz", "PO8"), "rate_hz": 128.0}


def make_database(scratch):
    folder = scratch / "simulated"
    folder.mkdir()
    for seed in range(4):
        write_recording(folder, f"sub-{seed}", seed=seed, selections=6, **BRAIN)
    (scratch / "about.toml").write_text('credit = "Simulated EEG"\n')
    path = scratch / "database.npz"
    app(["db", "build", str(folder), "--out", str(path), "--about", str(scratch / "about.toml")], standalone_mode=False)
    return path


def rehearse(scratch, database, **options):
    rehearsal = Rehearsal(scratch, database=database, levels=1, seed=0, **options)
    rehearsal.connect(SimulatedBrain(9, **BRAIN))
    rehearsal.play(Game(1, 0), outages=(1,))
    return rehearsal


def train_switch():
    brain, memories, count = SimulatedBrain(9, **BRAIN), [], 4 * 128
    switch_stage = SwitchStage("default", None, memories.append)
    switch_stage.handle(Connected(brain.header, Cap((0, 1, 2, 3), BRAIN["labels"], 128.0)))
    switch_stage.handle(BeginTraining())
    for step in range(25):
        brain.imagine(step % 2 == 1)
        switch_stage.handle(Trial(step % 2 == 1))
        switch_stage.handle(Chunk(brain.render(count), (step * count + np.arange(count)) / 128))
    (result,) = (one for one in switch_stage.handle(FinishTraining()) if isinstance(one, TrainingResult))
    return memories[0], result


def begin_study(scratch):
    """Cut off after its first block. The sessions are left out."""
    (folder := scratch / "study").mkdir()
    protocol = Path(shutil.copy(FORMATS.parent.parent / "examples" / "flash-duration.toml", folder / "protocol.toml"))
    for session in sit(protocol, "007", folder, blocks=1):
        shutil.rmtree(session)
    for lock in folder.glob(".*.lock"):
        lock.unlink()
    return folder


def make_register(scratch):
    """In a home of its own, and with made-up paths."""
    os.environ["INVADERS_HOME"] = str(scratch / "another-home")
    pseudonym, started = "p5e0bf374", datetime.datetime(2026, 12, 22, 4, 4, 18, tzinfo=datetime.UTC)
    register.note(pseudonym, "place", Path("/data/Zoë"))
    register.note(pseudonym, "session", Path(f"/data/Zoë/20261222-040418-{pseudonym}"), started)
    for kind, name in (("export", "bids"), ("report", "100% report.html"), ("database", "lab.npz")):
        register.note(pseudonym, kind, Path("/data", name))
    return scratch / "another-home" / "register"


def main(scratch):
    os.environ["INVADERS_HOME"] = str(scratch / "home")
    database_path = make_database(scratch)
    database = databases.load_database(database_path)

    player = players.player_named("Simulated Zoë")
    learnt = {decoder: rehearse(scratch, database, decoder=decoder).memory for decoder in ("default", "paper")}
    switch, training = train_switch()
    store = players.PlayerStore(player, Path("sessions"))
    store.add([(players.decoder_slot(decoder, database), memory) for decoder, memory in learnt.items()])
    store.add([(players.switch_slot("default"), switch)])
    store.flush()
    (player.folder / "lock").unlink(missing_ok=True)
    shutil.copy(database_path, scratch / "home")

    session = rehearse(scratch, database, memory=learnt["default"], pseudonym=player.pseudonym)
    session.tell(training)
    session.practise(repetitions=1)
    session.pick([8])
    code = visit_code.code_of("p3fa9c1d2")
    leaderboard.Leaderboard(scratch / "scores.jsonl", 9).add("SIM", 16_000, assisted=True, codes=(code,))
    summary = visit_summary.Summary(code=code, mode="classic", initials="SIM", score=16_000, signal="weak")
    (scratch / "visit.json").write_bytes(versioned.json_bytes(summary))

    chosen = kept.Kept(())
    chosen.path = scratch / "kept.json"
    chosen.keep(board="cyton", port="COM3", team="versus", partner="Muse#lab-pc", partner_record=False, mode="invasion")
    chosen.keep(language="fr", mute=True, flash_ms=125.0, interval_ms=250.0, record=False, out="/data/Zoë")
    chosen.note_delay("cyton", 94)

    samples = {
        f"kept-v{kept.FORMAT_VERSION}.json": chosen.path,
        f"database-v{databases.FORMAT_VERSION}.npz": database_path,
        f"session-v{layout.FORMAT_VERSION}": session.close(),
        f"player-v{players.FORMAT_VERSION}-memory-v{versioned.MEMORY_VERSION}": scratch / "home",
        f"leaderboard-v{leaderboard.FORMAT_VERSION}.jsonl": scratch / "scores.jsonl",
        f"visit-v{visit_summary.FORMAT_VERSION}.json": scratch / "visit.json",
        f"study-v{roster.FORMAT_VERSION}": begin_study(scratch),
        f"register-v{register.FORMAT_VERSION}": make_register(scratch),
    }
    shutil.rmtree(scratch / "home" / "register")  # it has this computer's paths
    for name, made in samples.items():
        path = FORMATS / name
        if path.exists():
            print(f"kept  {name}")
            continue
        shutil.move(made, path)
        print(f"wrote {name}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
