"""One participant's time under the cap: their enrolment, the block that is next, and the note that it is done."""

import contextlib
import itertools
import os
import random
import re
import secrets
from collections.abc import Mapping
from pathlib import Path

import filelock
from msgspec.structs import replace

from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.p300.decoder import Memory
from invaders.session import layout, register
from invaders.session.block_start import BlockStart, keep_learnt
from invaders.study import roster
from invaders.study.names import participant_named
from invaders.study.order import order_for
from invaders.study.protocol import Block, Design, Protocol
from invaders.textfile import excerpt

_SEEDS = 1_000_000
_MOST_LISTED = 4


def code_of(typed: str) -> str:
    code = re.sub(r"(?i)^sub-", "", typed.strip())
    if not re.fullmatch(layout.CODE, code):
        plain = re.sub("[^A-Za-z0-9]", "", code)[:32] or "P01"
        raise InvadersError(
            f"--participant cannot be {excerpt(typed)}. The code becomes a BIDS subject, so give up to 32 letters "
            f"from A to Z and digits, such as {plain}."
        )
    return code


class ParticipantRun:
    """It enrols the participant, or finds them. Close it."""

    def __init__(self, protocol: Protocol, code: str, folder: Path, *, amended: bool = False) -> None:
        self.protocol = protocol
        self.folder = folder
        _check_roster_is_there(folder)
        with roster.changing(folder) as enrolled:
            if enrolled.participants:
                _check_unchanged(enrolled.design, protocol.design, folder, amended=amended)
            enrolled.design = protocol.design
            table = protocol.participants
            enrolled.table = register.encoded(_seen_from(folder, table)) if table else None
            enrolled.protocol = register.encoded(_seen_from(folder, protocol.path))
            enrolled.participant_columns = protocol.participant_columns
            self.enrolment = enrolled.find(code) or _enrol(protocol, code, enrolled)
            self._check_can_go_on(code)
            self._lock = filelock.FileLock(folder / f".{self.enrolment.pseudonym}.lock", timeout=0)
            try:
                self._lock.acquire()
            except filelock.Timeout:
                raise InvadersError(f"{code} is playing in another window. Close it, or check the code.") from None
            self.enrolment.sittings += 1
        self._player = participant_named(protocol.name, code, self.enrolment.pseudonym, rehearsal=enrolled.is_rehearsal)

    @property
    def done(self) -> int:
        """How many blocks have been played to their end, in this sitting and before."""
        return len(self.enrolment.finished)

    @property
    def over(self) -> bool:
        return self.done == len(self.enrolment.order)

    @property
    def block(self) -> Block:
        return self.protocol.blocks[self.enrolment.order[self.done]]

    @property
    def settings(self) -> Settings:
        """Of the next block."""
        own = self.block.settings
        drawn = random.Random(f"block {self.enrolment.seed} {self.done}").randrange(_SEEDS)
        seed = drawn if own.seed is None else own.seed
        return replace(own, seed=seed, out=str(self.folder), simulate=not own.has_headset)

    def start(self) -> BlockStart:
        """What the next block's session is given."""
        protocol, enrolment, block = self.protocol, self.enrolment, self.block
        described = layout.StudyBlock(
            study=protocol.name,
            protocol_digest=protocol.digest,
            participant=enrolment.code,
            enrolment=enrolment.number,
            seed=enrolment.seed,
            order=enrolment.conditions,
            number=self.done + 1,
            sitting=enrolment.sittings,
            condition=block.condition,
            repetitions=block.repetitions,
            feedback=block.feedback,
            memory=block.memory,
            instructions=block.instructions,
            authors=protocol.authors,
            licence=protocol.licence,
            practice=block.is_practice,
        )
        earlier = [self.folder / name for name in reversed(enrolment.finished)] * (block.memory == "continued")
        return BlockStart(described, self._player, protocol.text, tuple(earlier))

    def finish(self, session: Path, learnt: Mapping[str, Memory]) -> None:
        """The block has been played to its end, and its session is closed."""
        for slot, memory in learnt.items():
            keep_learnt(session, slot, memory)
        self._save(replace(self.enrolment, finished=[*self.enrolment.finished, session.name]))

    def resume(self) -> None:
        """After a fault, the block is played again as it would be on another day."""
        self._save(replace(self.enrolment, sittings=self.enrolment.sittings + 1))

    def _save(self, enrolment: roster.Enrolment) -> None:
        with roster.changing(self.folder) as enrolled:
            if not (stored := enrolled.find(enrolment.code)):
                raise InvadersError(f"{enrolment.code} has been taken out of {self.folder / roster.NAME}.")
            enrolled.participants[enrolled.participants.index(stored)] = enrolment
        self.enrolment = enrolment

    def close(self) -> None:
        """A sitting with no EEG, as when the headset was not found, uses up no place in the order."""
        pseudonym = self.enrolment.pseudonym
        with contextlib.suppress(InvadersError):
            if self.enrolment.sittings == 1 and not self.done and not any(self.folder.glob(f"*-{pseudonym}*")):
                roster.strike_off(self.folder, pseudonym)
        self._lock.release()
        with contextlib.suppress(OSError):
            Path(self._lock.lock_file).unlink()

    def _check_can_go_on(self, code: str) -> None:
        enrolment, blocks = self.enrolment, self.protocol.blocks
        if enrolment.code != code:
            raise InvadersError(
                f"{enrolment.code} is in this study, and {code} differs only in capitals. Check the code."
            )
        if self.over:
            raise InvadersError(f"{code} has played every block of this study. Give a new participant a new code.")
        conditions = tuple(blocks[index].condition for index in enrolment.order if index < len(blocks))
        if conditions != enrolment.conditions or len(blocks) != len(conditions):
            raise InvadersError(f"{code} began with other blocks, so cannot go on. Let them finish the old protocol.")
        if any(blocks[index].memory == "continued" for index in enrolment.order[self.done :]):
            for name in (name for name in enrolment.finished if not (self.folder / name).is_dir()):
                raise InvadersError(
                    f"{code}'s decoder continues from {self.folder / name}, which is gone. Put it back."
                )


def _enrol(protocol: Protocol, code: str, enrolled: roster.Roster) -> roster.Enrolment:
    taken = {one.number for one in enrolled.participants}
    number = next(number for number in itertools.count(1) if number not in taken)
    drawing = secrets.SystemRandom() if protocol.seed is None else random.Random(f"{protocol.seed} {code}")
    order = order_for(protocol, number, seed := drawing.randrange(_SEEDS))
    conditions = tuple(protocol.blocks[index].condition for index in order)
    enrolment = roster.Enrolment(
        code=code, number=number, pseudonym=layout.new_pseudonym(), seed=seed, order=order, conditions=conditions
    )
    enrolled.participants.append(enrolment)
    return enrolment


def _check_roster_is_there(folder: Path) -> None:
    if not (folder / roster.NAME).exists() and any(folder.glob(f"*/{layout.RECORDING}")):
        for copy in folder.glob(f"*/{layout.PROTOCOL}"):
            if (copy.parent / layout.RECORDING).exists():
                raise InvadersError(
                    f"{folder} holds a study's sessions, but not its {roster.NAME}, which says who has played what. "
                    "Put it back, or give --out another folder."
                )


def _check_unchanged(before: Design, now: Design, folder: Path, *, amended: bool) -> None:
    if before.get("rehearsal") != now["rehearsal"]:
        held = "a real study" if now["rehearsal"] == "True" else "a rehearsal"
        raise InvadersError(f"{folder} holds {held}, and the two must not mix. Give --out another folder.")
    if before == now or amended:
        return

    def shown(design: Design, key: str) -> str:
        return excerpt(design[key]) if design.get(key, "None") != "None" else "not set"

    changed = [key for key in before | now if before.get(key) != now.get(key)]
    listed = "; ".join(f"{key} was {shown(before, key)} and is {shown(now, key)}" for key in changed[:_MOST_LISTED])
    listed += "; and more" * (len(changed) > _MOST_LISTED)
    raise InvadersError(
        f"The protocol has changed since the study in {folder} began: {listed}. "
        f"Each session has the {layout.PROTOCOL} that it followed. Restore that, give --out another folder, or add "
        "--amended to go on with the change, which the report will then mention."
    )


def _seen_from(folder: Path, path: Path) -> Path:
    """So that the two can be moved together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # on Windows, another drive
        return path
