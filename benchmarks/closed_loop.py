"""Free aim in closed loop, on stand-ins made from the recorded people. Its figures are a simulation.

python -m benchmarks.closed_loop            Each head warms up, picks among 36, and then watches nothing
python -m benchmarks.closed_loop rows       The same with rows and columns
python -m benchmarks.closed_loop assisted   Each weak head warms up, plays invasion, and then watches nothing
python -m benchmarks.closed_loop heads      The stand-ins, with their electrodes and AUC
"""

import dataclasses
import json
import math
import random
import sys
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks import people
from invaders.analysis.evaluation.stand_in import fit_strength, opening_auc
from invaders.config.settings import Settings
from invaders.engine.decoding.thread import DecoderThread
from invaders.engine.games.invasion import InvasionMatch
from invaders.engine.games.pick import PickMatch
from invaders.engine.games.task import Context
from invaders.engine.games.warm_up import WarmUp
from invaders.engine.players.team import connect_team
from invaders.game.events import Shot
from invaders.game.waves import load_waves
from invaders.sources.simulated.recorded_brain import RecordedBrain

CONSUMER_CAP = sorted(people.P300.glob("epocx/*.edf"))
WEAK_AUC = (0.65, 0.80)
# A person is cut down to the first of these that their cap has and that gives a weak AUC.
FEW_ELECTRODES = (("P3", "P4"), ("Fz", "Cz"), ("PO7", "PO8"), ("Cz", "Pz", "Oz"), ("Pz",), ("Fz",), people.SMALL_CAP)
WEAK_GAME_S, LAB_GAME_S, IDLE_S = 180.0, 120.0, 270.0


@dataclass(frozen=True)
class Head:
    recording: str  # within people.P300
    electrodes: list[str] | None  # None for the whole cap
    auc: float
    strength: float


def cut_down(labelled, electrodes):
    pairs = zip(labelled.cap.indices, labelled.cap.labels, strict=True)
    kept = [(index, label) for index, label in pairs if electrodes is None or label in electrodes]
    cap = dataclasses.replace(labelled.cap, indices=tuple(i for i, _ in kept), labels=tuple(name for _, name in kept))
    return dataclasses.replace(labelled, cap=cap)


def head_of(path, weakened):
    """A stand-in whose AUC is the person's. It is kept on disk. None if no few electrodes give a weak AUC."""
    kept = Path(people.CACHE, "heads", f"{path.parent.name}-{path.stem}{'-weak' * weakened}.json")
    if not kept.exists():
        whole, database = people.load(path)
        montages = [one for one in FEW_ELECTRODES if set(one) <= set(whole.cap.labels)] if weakened else [None]
        head = None
        for electrodes in montages:
            labelled = cut_down(whole, electrodes)
            if not weakened or WEAK_AUC[0] <= opening_auc(labelled, database) <= WEAK_AUC[1]:
                fit = fit_strength(RecordedBrain(labelled), labelled, database)
                head = [path.relative_to(people.P300).as_posix(), electrodes, fit.auc, fit.strength]
                break
        kept.parent.mkdir(exist_ok=True)
        kept.write_text(json.dumps(head))
    return (head := json.loads(kept.read_text())) and Head(*head)


def weak_heads():
    jobs = [(path, False) for path in CONSUMER_CAP] + [(path, True) for path in people.OTHER_LABS]
    return [head for head in people.each(head_of, jobs) if head]


def lab_heads():
    return people.each(head_of, [(path, False) for path in people.SAME_LAB])


class Game:
    """A stand-in in front of the game's own engine, on a perfect 60 Hz screen. The game's clock is this one."""

    refresh_hz, moves, queued_frames = 60.0, 0, 1

    def __init__(self, head, **settings):
        labelled, database = people.load(people.P300 / head.recording)
        self.rng = random.Random(head.recording)
        brain = RecordedBrain(cut_down(labelled, head.electrodes)).scaled(head.strength, self.rng.random())
        self.frames, self.events = 0, []
        with (
            mock.patch("invaders.sources.simulated.brain.SimulatedBrain", return_value=brain),
            mock.patch("invaders.sources.live.lsl.now_s", self.clock),
            mock.patch.object(DecoderThread, "start"),
        ):
            seed = self.rng.randrange(10**6)
            self.team = connect_team(
                Settings(simulate=True, record=False, levels=1000, seed=seed, **settings), database
            )
        self.player = self.team.players[0]
        self.context = Context(self, lambda event, _: self.events.append(event), waves=load_waves())
        self.play(warm_up := WarmUp(self.team, self.context))
        self.warm_up_s = warm_up.time_s

    def clock(self):
        return self.frames / self.refresh_hz

    def try_vsync(self):
        pass

    def aim(self, due_s):
        return self.clock() + 1.5 / self.refresh_hz > due_s

    def play(self, task, seconds=math.inf, choose=None):
        """Returns the time of each shot and whether it was right. `choose` is asked for a target when one is needed."""
        shots, seen = [], len(self.events)
        while not task.over and task.time_s < seconds:
            # The decoder thread looks for EEG about this often.
            if self.frames % 2 == 0:
                self.player.session.decoder.step()
                self.player.poll()
                assert not self.player.failure, self.player.failure
            task.update(1 / self.refresh_hz)
            for event in self.events[seen:]:
                if isinstance(event, Shot):
                    shots.append((task.time_s, event.alien == self.player.gaze))
                    self.player.gaze = None
            seen = len(self.events)
            if choose and task.phase == "still" and self.player.gaze not in task.alive:
                self.player.gaze = choose(sorted(task.alive))
            self.frames += 1
            task.shown(self.clock())
        task.end()
        return shots

    def shots_at_nothing(self, *, assisted):
        match = PickMatch(self.team, self.context)
        match.assisted &= assisted
        return len(self.play(match, IDLE_S))


def pick_among_36(head, seconds, groups):
    game = Game(head, groups=groups)
    match = PickMatch(game.team, game.context)
    match.assisted = False
    right = [is_right for _, is_right in game.play(match, seconds, game.rng.choice)]
    return (
        sum(right),
        len(right) - sum(right),
        game.shots_at_nothing(assisted=False),
        game.warm_up_s,
        game.player.signal,
    )


def picks(groups):
    print("| | Heads | Right picks a minute | Wrong | Shots at nothing | Warm-up, median | Clear, weak, none |")
    print("|---" * 7 + "|")
    for name, heads, seconds in (("Weak heads", weak_heads(), WEAK_GAME_S), ("The 18 people", lab_heads(), LAB_GAME_S)):
        *figures, signals = zip(*people.each(pick_among_36, [(head, seconds, groups) for head in heads]), strict=True)
        right, wrong, at_nothing, warm_up_s = np.array(figures)
        print(
            f"| {name} | {len(heads)} | {people.shown(60 * right / seconds, 1)} "
            f"| {wrong.sum():.0f} of {right.sum() + wrong.sum():.0f} "
            f"| {at_nothing.sum():.0f} in {len(heads) * IDLE_S / 60:.0f} minutes | {np.median(warm_up_s):.0f} s "
            f"| {', '.join(str(signals.count(signal)) for signal in ('clear', 'weak', 'none'))} |",
            flush=True,
        )


def invade(head):
    game = Game(head)
    shots = game.play(match := InvasionMatch(game.team, game.context), choose=game.rng.choice)
    first = next((f"{time_s:.0f} s" for time_s, is_right in shots if is_right), "never")
    right = sum(is_right for _, is_right in shots)
    at_nothing = game.shots_at_nothing(assisted=True) if match.assisted else "-"
    return (
        f"{head.auc:.2f}",
        game.player.signal,
        f"{game.warm_up_s:.0f} s",
        first,
        right,
        len(shots) - right,
        at_nothing,
    )


def assisted():
    print(
        f"| AUC | Verdict | Warm-up | First kill | Right | Wrong | At nothing in {IDLE_S:.0f} s |\n" + "|---" * 7 + "|"
    )
    for row in sorted(people.each(invade, [(head,) for head in weak_heads()])):
        print(f"| {' | '.join(map(str, row))} |")


if __name__ == "__main__":
    people.prepare_databases()
    {
        "": lambda: picks("steered"),
        "rows": lambda: picks("rows-columns"),
        "assisted": assisted,
        "heads": lambda: print(*weak_heads(), *lab_heads(), sep="\n"),
    }["".join(sys.argv[1:])]()
