"""Find whom a name, a code or a pseudonym stands for: among this computer's players, and in the folders given."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from invaders.errors import InvadersError
from invaders.session import layout, register
from invaders.session.finding import MOST_FOLDERS, check_places, search
from invaders.session.players import FORMAT_VERSION, Player, all_players, find_player, is_same_name, places_of
from invaders.study.names import participant_name, parts_of
from invaders.study.roster import Roster, read_roster
from invaders.textfile import printable


@dataclass
class Identity:
    player: Player  # stored on this computer, or made up from what the folders say
    stored: bool
    rehearsal: bool = False
    seen: bool = False  # in the folders that were given
    studies: list[Path] = field(default_factory=list)  # those of them in which they are enrolled
    finished: list[Path] = field(default_factory=list)  # the sessions that these studies say they have

    def __str__(self) -> str:
        marks = [self.player.pseudonym, *["a rehearsal"] * self.rehearsal]
        marks += [f"in {folder}" for folder in (self.studies or places_of([self.player]))[:1]]
        return printable(f'"{self.player.name}" ({", ".join(marks)})')


def identify(name: str, places: Sequence[Path]) -> tuple[Identity, list[Identity]]:
    """The one who is meant, and the others who answer to that name. It refuses to guess between equals."""
    check_places(places)
    find_player(name)  # a damaged record is refused, and not passed over
    everybody, problems = _everybody(places)
    matching = [one for one in everybody if _answers_to(one.player, name)]
    if not matching:
        hint = "" if places else " For a participant who played on another computer, add --in and the study's folder."
        lines = [*problems, f'There is no player named "{printable(name)}". `invaders sessions` lists them.{hint}']
        raise InvadersError("\n".join(lines))
    likely = [one for one in matching if one.seen] or matching
    exact = [one for one in likely if _is_exactly(one.player, name)]
    real = [one for one in likely if not one.rehearsal]
    if not exact and not likely[0].seen and any(one.studies for one in everybody):
        raise InvadersError(
            f'No study in the folders given has "{printable(name)}", so nothing was deleted. '
            f"To forget {' or '.join(map(str, likely))}, give that name or pseudonym."
        )
    # An older release gave the plain name to a rehearsal that came first, so that name may mean either.
    doubtful = real if all(one.rehearsal for one in exact) else []
    likely = [*exact, *doubtful] or likely
    if likely[1:]:
        raise InvadersError(
            f'"{printable(name)}" could be {" or ".join(map(str, likely))}, so nothing was deleted. '
            "Give the pseudonym of the one that you mean in place of the name."
        )
    return likely[0], [one for one in matching if one is not likely[0]]


def _is_exactly(player: Player, name: str) -> bool:
    return is_same_name(player.name, name) or player.pseudonym == name.strip()


def _answers_to(player: Player, name: str) -> bool:
    if _is_exactly(player, name):
        return True
    parts = parts_of(player.name)
    forms = (parts.code, f"sub-{parts.code}", f"{parts.study}/{parts.code}") if parts else ()
    return any(is_same_name(form, name) for form in forms)


def _everybody(places: Sequence[Path]) -> tuple[list[Identity], list[str]]:
    """Also returns what is wrong with each folder or roster that cannot be read."""
    people = {one.pseudonym: Identity(one, stored=True, rehearsal=_is_rehearsal(one)) for one in all_players()[0]}

    def meet(pseudonym: str, name: str) -> Identity:
        one = people.setdefault(pseudonym, Identity(Player(FORMAT_VERSION, name, pseudonym), stored=False))
        one.seen = True
        return one

    found = search(places, most_folders=MOST_FOLDERS)
    problems = found.problems
    for folder, roster in _rosters(found.studies, problems):
        for enrolment in roster.participants:
            name = participant_name(roster.design.get("name", ""), enrolment.code, rehearsal=roster.is_rehearsal)
            one = meet(enrolment.pseudonym, name)
            one.rehearsal = roster.is_rehearsal
            one.studies.append(folder)
            if not one.stored:
                one.finished += [folder / session for session in enrolment.finished]
                one.player = replace(one.player, places=tuple(map(register.encoded, one.studies)))
    for folder in found.sessions:
        if pseudonym := layout.pseudonym_of(folder):
            block = None
            with contextlib.suppress(InvadersError):
                block = layout.read_description(folder).block
            meet(pseudonym, participant_name(block.study, block.participant, rehearsal=False) if block else pseudonym)
    return list(people.values()), problems


def _is_rehearsal(player: Player) -> bool:
    if not (parts := parts_of(player.name)):
        return False
    return parts.rehearsal or any(
        roster.is_rehearsal and any(one.pseudonym == player.pseudonym for one in roster.participants)
        for _, roster in _rosters(places_of([player]), [])
    )


def _rosters(folders: Sequence[Path], problems: list[str]) -> Iterator[tuple[Path, Roster]]:
    for folder in folders:
        try:
            if roster := read_roster(folder):
                yield folder.resolve(), roster
        except InvadersError as error:
            problems.append(str(error))
