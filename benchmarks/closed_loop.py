"""Free aim in closed loop, on stand-ins made from the recorded people. Its figures are a simulation.

python -m benchmarks.closed_loop [rows]         Right picks a minute among 36, with steered flashes or rows and columns
python -m benchmarks.closed_loop nothing        Shots at nothing, after a warm-up
python -m benchmarks.closed_loop assisted       The weak heads with as few aliens as their warm-up calls for
python -m benchmarks.closed_loop heads          The stand-ins, with their electrodes and AUC
"""

import dataclasses
import itertools
import json
import random
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import people
from invaders.analysis.evaluation.stand_in import fit_strength, opening_auc
from invaders.eeg.stream import Cap, Chunk
from invaders.engine.decoding.messages import Posterior
from invaders.engine.decoding.pipeline import Pipeline
from invaders.game import assistance
from invaders.game.flashes import FlashTiming, SpacedOrder
from invaders.game.frames import SHOT_S, STILL_S
from invaders.game.free_aim import sure_of
from invaders.game.grid import ALIENS, SIDE
from invaders.game.invasion import GAME_S
from invaders.p300.decoder import Flash
from invaders.p300.default import DefaultDecoder
from invaders.p300.steering import Steering
from invaders.p300.strength import grade
from invaders.session.journal import FlashShown
from invaders.sources.simulated.recorded_brain import RecordedBrain

CONSUMER_CAP = sorted(people.P300.glob("epocx/*.edf"))
WEAK_AUC = (0.65, 0.80)
# A person is cut down to the first of these that their cap has and that gives a weak AUC.
FEW_ELECTRODES = (("P3", "P4"), ("Fz", "Cz"), ("PO7", "PO8"), ("Cz", "Pz", "Oz"), ("Pz",), ("Fz",), people.SMALL_CAP)
REFRESH_HZ = 60
EVERYONE = frozenset(range(ALIENS))
CUES, CUE_S = 3, 20.0
SHORT_GAME_S, IDLE_S = 120.0, 270.0
FIRST_KILL_S, FIRST_KILLS = 30.0, 4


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


class Player:
    """A stand-in in front of the flashes, with the game's own signal chain, decoder and stopping rule."""

    def __init__(self, head, seed, steered):
        labelled, database = people.load(people.P300 / head.recording)
        labelled = cut_down(labelled, head.electrodes)
        self.rng = random.Random(f"{head.recording} {seed}")
        self._brain = RecordedBrain(labelled).scaled(head.strength, self.rng.random())
        cap = Cap(tuple(range(len(labelled.cap.labels))), labelled.cap.labels, labelled.cap.rate_hz)
        self._pipeline = Pipeline(cap, DefaultDecoder(database, cap.labels))
        self._interval_s = (
            FlashTiming.nearest(0.1, 0.125 if steered else 0.188, REFRESH_HZ).interval_frames / REFRESH_HZ
        )
        self._order = SpacedOrder(random.Random(self.rng.random()), self._interval_s)
        self._steering = Steering(ALIENS, random.Random(self.rng.random()), columns=SIDE) if steered else None
        self.now_s, self._sent = 0.0, 0
        self._wait(5.0)

    def warm_up(self):
        for target in self.rng.sample(range(ALIENS), CUES):
            self._flash(target, self.now_s + CUE_S, EVERYONE)
            self._pipeline.decoder.learn_target(target)
            self._pipeline.end_labelled(None)
            self._wait(SHOT_S)

    def assist(self):
        """The aliens that are left in play for this head."""
        if grade(self._pipeline.decoder.strength()) == "clear":
            return EVERYONE
        self._steering = Steering(ALIENS, self.rng, most_lit=assistance.MOST_LIT, columns=SIDE)
        return assistance.PLACES

    def pick(self, target, until_s, alive=EVERYONE):
        """The alien that is shot while this one is watched, or None if time runs out."""
        shot = self._flash(target, until_s, alive)
        self._pipeline.end_pick()
        self._wait(0.0 if shot is None else SHOT_S)
        return shot

    def ignore(self, alive=EVERYONE):
        """How many shots are fired while nothing is watched."""
        until_s, shots = self.now_s + IDLE_S, 0
        while self.now_s < until_s:
            shots += self.pick(None, until_s, alive) is not None
        return shots

    def _flash(self, target, until_s, alive):
        self._wait(STILL_S)
        chances, decoded_until_s = (), -np.inf
        lines = itertools.chain.from_iterable(map(self._order.next_repetition, itertools.repeat(alive)))
        while self.now_s < until_s:
            if self._steering:
                flash = Flash(self.now_s, self._steering.next_flash(self.now_s, alive, [chances], decoded_until_s))
                self._steering.shown(flash)
            else:
                flash = Flash(self.now_s, next(lines).aliens)
            self._show(flash, target)
            self._pipeline.add_flash(FlashShown(0, flash, alive, None if alive == EVERYONE else assistance.CHOICES))
            for answer in self._pipeline.posteriors():
                if isinstance(answer, Posterior):
                    chances, decoded_until_s = answer.belief.posterior, answer.until_s
                    if (shot := sure_of(chances)) is not None:
                        return shot
        return None

    def _show(self, flash, target):
        if target in flash.aliens:
            self._brain.see(round(flash.time_s * self._brain.header.rate_hz))
        self._wait(self._interval_s)

    def _wait(self, seconds):
        self.now_s += seconds
        numbers = np.arange(self._sent, int(self.now_s * (rate_hz := self._brain.header.rate_hz)))
        self._sent += len(numbers)
        self._pipeline.signal.append(Chunk(self._brain.render(len(numbers)), numbers / rate_hz))


def game(head, seed, steered, seconds=GAME_S):
    """The right picks, the wrong ones and the minutes of one game after a warm-up."""
    player = Player(head, seed, steered)
    player.warm_up()
    began_s, right, wrong = player.now_s, 0, 0
    while player.now_s < began_s + seconds:
        shot = player.pick(target := player.rng.randrange(ALIENS), began_s + seconds)
        right, wrong = right + (shot == target), wrong + (shot not in (None, target))
    return right, wrong, (player.now_s - began_s) / 60


def idle(head, seed):
    """The shots while nobody watches, after a warm-up that was watched."""
    player = Player(head, seed, steered=True)
    player.warm_up()
    return player.ignore()


def assisted_game(head, seed):
    """The aliens in play, the right and the wrong shots of a few picks of 30 s at most, and then those at nothing."""
    player = Player(head, seed, steered=True)
    player.warm_up()
    alive = player.assist()
    targets = player.rng.choices(sorted(alive), k=FIRST_KILLS)
    shots = [player.pick(target, player.now_s + FIRST_KILL_S, alive) for target in targets]
    right = sum(shot == target for shot, target in zip(shots, targets, strict=True))
    return len(alive), right, len(shots) - shots.count(None) - right, player.ignore(alive)


def assisted():
    print(
        f"| Head | AUC | Aliens | Right of {FIRST_KILLS} | Wrong | At nothing in {IDLE_S:.0f} s |\n" + "|---" * 6 + "|"
    )
    heads = weak_heads()
    for head, counts in zip(heads, people.each(assisted_game, [(head, 0) for head in heads]), strict=True):
        print(f"| {head.recording} | {head.auc:.2f} | {' | '.join(map(str, counts))} |")


def picks(*, steered):
    print("| | Heads | Right picks a minute | Wrong |\n" + "|---" * 4 + "|")
    for name, heads, seconds in (("Weak heads", weak_heads(), GAME_S), ("The 18 people", lab_heads(), SHORT_GAME_S)):
        right, wrong, minutes = np.transpose(people.each(game, [(head, 0, steered, seconds) for head in heads]))
        shots = right.sum() + wrong.sum()
        print(f"| {name} | {len(heads)} | {people.shown(right / minutes)} | {wrong.sum():.0f} of {shots:.0f} |")


def nothing():
    shots = people.each(idle, [(head, 0) for head in weak_heads() + lab_heads()])
    print(f"{sum(shots)} shots in {len(shots) * IDLE_S / 3600:.1f} hours")


if __name__ == "__main__":
    people.prepare_databases()
    {
        "": lambda: picks(steered=True),
        "rows": lambda: picks(steered=False),
        "nothing": nothing,
        "assisted": assisted,
        "heads": lambda: print(*weak_heads(), *lab_heads(), sep="\n"),
    }["".join(sys.argv[1:])]()
