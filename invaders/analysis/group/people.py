"""Sort the sessions under a folder by person, from their descriptions, and read those that count one at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import layout
from invaders.session.logged import Session
from invaders.session.reading import read_session, sessions_within


@dataclass
class Person:
    label: str  # the lab's code, or else a pseudonym or a file's name
    pseudonym: str | None
    study: str | None
    paths: list[Path] = field(default_factory=list)  # the earliest first
    read: Callable[[Path], Session] = read_session
    blocks_left_out: int = 0  # so far, as cut off or played again

    def sessions(self, note: Callable[[str], None]) -> Iterator[Session]:
        """The latest first. Of a study's block, only the last time that its visit played it to its end."""
        played: dict[int, set[int]] = {}  # the numbers of the blocks, by visit
        planned: dict[int, int] = {}
        for path in reversed(self.paths):
            try:
                session = self.read(path)
            except InvadersError as error:
                note(f"Left out: {error}")
                continue
            block, games = session.block, session.played.games
            done = played.setdefault(block.visit, set()) if block else set()
            if block:
                planned[block.visit] = max(planned.get(block.visit, 0), len(block.order))
            if not block and any(game.block for game in games):
                note(f"Left out: {path.name} is another recorder's file of a study. Use the study's own sessions.")
            elif block and games and (block.number in done or not session.played.finished_blocks):
                why = "was played again later" if session.played.finished_blocks else "was cut off"
                which = f"block {block.number} of {self.label} ({block.condition}){_at(block.visit)}"
                note(f"Left out: {which} in {path.name}, which {why}.")
                self.blocks_left_out += 1
            elif games:
                done |= {block.number} if block else set()
                if session.team:
                    note(
                        "In a game for two the levels and shots are the pair's, so they are counted for neither player."
                    )
                for warning in session.warnings:
                    note(f"{path.name}: {warning}")
                yield session
            del session  # before the next is read
        for visit, blocks in sorted(planned.items()):
            if len(played[visit]) < blocks:
                note(f"{self.label} has finished {len(played[visit])} of {blocks} blocks{_at(visit)}.")


def people_under(folder: Path, note: Callable[[str], None]) -> list[Person]:
    if not folder.is_dir():
        raise InvadersError(f"There is no folder {folder}. Give the one that holds the sessions.")
    paths, problems = sessions_within(folder)
    if not (paths or problems):
        raise InvadersError(f"{folder} holds no session. `invaders sessions` lists them.")
    for problem in problems:
        note(problem)
    return people_in(paths, note, shown=lambda path: path.relative_to(folder))


def people_in(
    paths: Sequence[Path],
    note: Callable[[str], None],
    *,
    read: Callable[[Path], Session] = read_session,
    shown: Callable[[Path], Path] = Path,
) -> list[Person]:
    """`paths` are session folders and XDF files, and `shown` gives the name by which a note calls one."""
    described: dict[tuple[object, ...], tuple[layout.Description, Path]] = {}
    for path in filter(Path.is_dir, paths):
        try:
            one = layout.read_description(path)
        except InvadersError as error:
            note(f"Left out: {error}")
            continue
        key = one.pseudonym, one.started, one.block, one.settings
        if key in described:
            # A backup may have been made before the end.
            copy, path = sorted((path, described[key][1]), key=_size)
            note(f"Left out: {shown(copy)} is a copy of {shown(path)}.")
        described[key] = one, path
    people: dict[tuple[str, str], Person] = {}
    for one, path in sorted(described.values(), key=lambda pair: (pair[0].started, _place(pair[0]))):
        label, study = (one.block.participant, one.block.study) if one.block else (one.pseudonym, None)
        people.setdefault((one.pseudonym, label), Person(label, one.pseudonym, study, read=read)).paths.append(path)
    files = [path for path in paths if not path.is_dir()]
    if people and files:
        note(f"Left out: {len(files)} XDF file(s) in no session's folder, which may be of the same games.")
    everyone = list(people.values()) or [Person(path.stem, None, None, [path], read) for path in files]
    _tell_namesakes_apart(everyone, note)
    return sorted(everyone, key=lambda person: (person.study or "", in_counting_order(person.label)))


def in_counting_order(text: str) -> list[tuple[float, str]]:
    """A key by which 80 ms comes before 110 ms."""
    return [(float(digits or "inf"), rest) for digits, rest in re.findall(r"(\d+(?:\.\d+)?)?(\D*)", text.casefold())]


def _at(visit: int) -> str:
    return f" at visit {visit}" if visit > 1 else ""


def _size(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.glob(layout.RECORDING))


def _place(description: layout.Description) -> tuple[int, int, int]:
    return (block.visit, block.sitting, block.number) if (block := description.block) else (0, 0, 0)


def _tell_namesakes_apart(people: list[Person], note: Callable[[str], None]) -> None:
    names = [(person.study, person.label) for person in people]
    for at, person in enumerate(people):
        if earlier := names[:at].count(names[at]):
            person.label = f"{person.label} ({earlier + 1})"
            note(f"{names[at][1]} is in two folders. They are taken for two people, and one is called {person.label}.")
