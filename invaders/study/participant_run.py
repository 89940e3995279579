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
    """It enrols the participant, or finds them, and begins or resumes one of their visits. Close it."""

    def __init__(
        self, protocol: Protocol, code: str, folder: Path, *, visit: int | None = None, amended: bool = False
    ) -> None:
        """`visit` counts from 1, and may be left out until the participant has had a second one."""
        self.protocol = protocol
        self.folder = folder
        self.visit_number = visit or 1
        _check_roster_is_there(folder)
        _check_visit((roster.read_roster(folder) or roster.Roster()).find(code), code, visit, folder)
        with roster.changing(folder) as enrolled:
            if enrolled.participants:
                _check_unchanged(enrolled.design, protocol.design, folder, amended=amended)
            enrolled.design = protocol.design
            table = protocol.participants
            enrolled.table = register.encoded(_seen_from(folder, table)) if table else None
            enrolled.protocol = register.encoded(_seen_from(folder, protocol.path))
            enrolled.participant_columns = protocol.participant_columns
            self.enrolment = enrolment = enrolled.find(code) or _enrol(protocol, code, enrolled)
            if self.visit_number > len(enrolment.visits):
                enrolment.visits.append(_new_visit(protocol, enrolment.number, enrolment.seed, self.visit_number))
            self._check_can_go_on(code)
            self._lock = filelock.FileLock(folder / f".{enrolment.pseudonym}.lock", timeout=0)
            try:
                self._lock.acquire()
            except filelock.Timeout:
                raise InvadersError(f"{code} is playing in another window. Close it, or check the code.") from None
            self.visit.sittings += 1
        self._earlier_sessions = self._sessions() if self.visit_number > 1 else set()
        self._player = participant_named(protocol.name, code, enrolment.pseudonym, rehearsal=enrolled.is_rehearsal)

    @property
    def visit(self) -> roster.Visit:
        return self.enrolment.visits[self.visit_number - 1]

    @property
    def done(self) -> int:
        """How many blocks of this visit have been played to their end, in this sitting and before."""
        return len(self.visit.finished)

    @property
    def over(self) -> bool:
        return self.visit.over

    @property
    def block(self) -> Block:
        return self.protocol.blocks[self.visit.order[self.done]]

    @property
    def settings(self) -> Settings:
        """Of the next block. It has new targets at each visit, and each time that it is begun again."""
        own = self.block.settings
        visit, tries = self.visit_number, self.visit.tries
        occasion = f" visit {visit}, try {tries + 1}" if visit > 1 or tries else ""
        whose = f"block {self.enrolment.seed} {self.done}" if own.seed is None else f"everybody {own.seed}"
        seed = random.Random(whose + occasion).randrange(_SEEDS) if own.seed is None or occasion else own.seed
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
            order=self.visit.conditions,
            number=self.done + 1,
            sitting=self.visit.sittings,
            condition=block.condition,
            repetitions=block.repetitions,
            feedback=block.feedback,
            memory=block.memory,
            instructions=block.instructions,
            authors=protocol.authors,
            licence=protocol.licence,
            visit=self.visit_number,
            practice=block.is_practice,
            cued=block.cued,
            at_rest=block.at_rest,
            limit_s=block.limit_s if block.cued or block.at_rest else None,
        )
        return BlockStart(described, self._player, protocol.text, self._learnt_in(block.memory))

    def begin(self) -> None:
        """The participant is about to see the next block's first target."""
        self._save(replace(self.visit, tries=self.visit.tries + 1))

    def finish(self, session: Path, learnt: Mapping[str, Memory]) -> None:
        """The block has been played to its end, and its session is closed."""
        for slot, memory in learnt.items():
            keep_learnt(session, slot, memory)
        self._save(replace(self.visit, finished=[*self.visit.finished, session.name], tries=0))

    def resume(self) -> None:
        """After a fault, the block is played again as it would be after starting the program again."""
        self._save(replace(self.visit, sittings=self.visit.sittings + 1))

    def _save(self, visit: roster.Visit) -> None:
        with roster.changing(self.folder) as enrolled:
            stored = enrolled.find(self.enrolment.code)
            if not stored or stored.pseudonym != self.enrolment.pseudonym:
                raise InvadersError(f"{self.enrolment.code} has been taken out of {self.folder / roster.NAME}.")
            stored.visits[self.visit_number - 1 : self.visit_number] = [visit]
        self.enrolment = stored

    def close(self) -> None:
        """A sitting with no EEG, as when the headset was not found, uses up no place in the order and no visit."""
        with contextlib.suppress(InvadersError):
            if self.visit.sittings == 1 and not self.done and self._sessions() <= self._earlier_sessions:
                self._take_back_visit()
        self._lock.release()
        with contextlib.suppress(OSError):
            Path(self._lock.lock_file).unlink()

    def _take_back_visit(self) -> None:
        if self.visit_number == 1:
            roster.strike_off(self.folder, self.enrolment.pseudonym)
            return
        with roster.changing(self.folder) as enrolled:
            if stored := enrolled.find(self.enrolment.code):
                del stored.visits[self.visit_number - 1 :]

    def _sessions(self) -> set[Path]:
        return set(self.folder.glob(f"*-{self.enrolment.pseudonym}*"))

    def _learnt_in(self, memory: layout.StartingMemory) -> tuple[Path, ...]:
        """The sessions whose learning a block with this `memory` may take up, the latest first."""
        visits = {"fresh": [], "continued": [self.visit], "remembered": self.enrolment.visits[: self.visit_number]}
        return tuple(self.folder / name for visit in reversed(visits[memory]) for name in reversed(visit.finished))

    def _check_can_go_on(self, code: str) -> None:
        enrolment, visit, blocks = self.enrolment, self.visit, self.protocol.blocks
        if enrolment.code != code:
            raise InvadersError(
                f"{enrolment.code} is in this study, and {code} differs only in capitals. Check the code."
            )
        if self.over:
            latest = len(enrolment.visits)
            raise InvadersError(
                f"{code} has played every block of visit {self.visit_number}. If they have come back, give "
                f"--visit {latest + enrolment.visits[-1].over}. Give a new participant a new code."
            )
        conditions = tuple(blocks[index].condition for index in visit.order if index < len(blocks))
        if conditions != visit.conditions or len(blocks) != len(conditions):
            raise InvadersError(f"{code} began with other blocks, so cannot go on. Let them finish the old protocol.")
        for memory in {blocks[index].memory for index in visit.order[self.done :]}:
            for gone in (session for session in self._learnt_in(memory) if not session.is_dir()):
                raise InvadersError(f"{code}'s decoder continues from {gone}, which is gone. Put it back.")


def _check_visit(enrolment: roster.Enrolment | None, code: str, visit: int | None, folder: Path) -> None:
    """A slip in the code or the number would file a day's EEG under the wrong person or visit."""
    begun = len(enrolment.visits) if enrolment else 0
    if visit is None and begun > 1:
        raise InvadersError(f"{code} has begun {begun} visits. Say which one this is, with --visit.")
    if visit is not None and visit < 1:
        raise InvadersError(f"--visit cannot be {visit}. Visits are counted from 1.")
    if visit is not None and visit > begun + 1:
        raise InvadersError(
            f"{code} has had no visit {visit - 1} in {folder}, so this cannot be visit {visit}. "
            f"Check the code and the folder, or give --visit {begun + 1}."
        )


def _enrol(protocol: Protocol, code: str, enrolled: roster.Roster) -> roster.Enrolment:
    taken = {one.number for one in enrolled.participants}
    number = next(number for number in itertools.count(1) if number not in taken)
    drawing = secrets.SystemRandom() if protocol.seed is None else random.Random(f"{protocol.seed} {code}")
    first = _new_visit(protocol, number, seed := drawing.randrange(_SEEDS), 1)
    enrolment = roster.Enrolment(code=code, number=number, pseudonym=layout.new_pseudonym(), seed=seed, visits=[first])
    enrolled.participants.append(enrolment)
    return enrolment


def _new_visit(protocol: Protocol, enrolment: int, seed: int, number: int) -> roster.Visit:
    order = order_for(protocol, enrolment, seed, number)
    return roster.Visit(order=order, conditions=tuple(protocol.blocks[index].condition for index in order))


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
