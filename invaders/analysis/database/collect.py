"""Gather recordings, one at a time, into a database, and say which are left out and why."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from invaders.analysis.database.contradictions import contradicted, without
from invaders.analysis.database.shared_channels import shared_channels
from invaders.analysis.database.subjects import Cleaned, UnfitError, clean, pooled
from invaders.analysis.database.trial import Opening, each_left_out, opening_of
from invaders.analysis.evaluation.evaluate import Evaluation
from invaders.analysis.evaluation.label_fit import label_warnings
from invaders.config.paths import GENERIC_DATABASE
from invaders.errors import InvadersError
from invaders.p300.build import Subject, build_database
from invaders.p300.database import About, Database, load_database
from invaders.sources.files import bigp3bci
from invaders.sources.files.labelled import LabelledRecording


@dataclass(frozen=True)
class _Kept:
    cleaned: Cleaned
    opening: Opening


def collect(
    recordings: Iterable[LabelledRecording], about: About, base: Database | None, tell: Callable[[str], None]
) -> tuple[Database, dict[str, Evaluation | None]]:
    """A database of `recordings` and of the people in `base`, and how it plays each new person when they are left out.

    `tell` gets each notice for the user.
    """
    try:
        with tempfile.TemporaryDirectory(prefix="invaders-") as scratch, threadpool_limits(1):
            kept, held = _sift(recordings, base, Path(scratch), tell)
            channels = base.manifest.channels if base else shared_channels([entry.cleaned.labels for entry in kept])
            if subjects := list(_subjects(kept, channels, base, tell)):
                added = {digest for subject in subjects for digest in subject.person.recordings}
                about = _completed(about, [entry for entry in kept if entry.cleaned.digest in added], channels)
                database = build_database(subjects, channels, about, base)
                openings = {entry.cleaned.digest: entry.opening for entry in kept}
                firsts = [openings[next(iter(subject.person.recordings))] for subject in subjects]
                return database, dict(each_left_out(database, subjects, firsts, base))
    except OSError as error:
        raise InvadersError(f"Cannot build the database: {error}. Check the files, and the room in TMPDIR.") from error
    if base and held:
        tell("There is nothing new to add.")
        return base, {}
    raise InvadersError("Every recording was left out, so no database was written. Give others.")


def _completed(about: About, added: Sequence[_Kept], channels: Sequence[str]) -> About:
    """`about`, with what the added recordings themselves say of their credit, terms and caveats."""
    credit, terms, caveats = about.credit, about.terms, about.caveats
    if any(entry.opening.labelled.is_bigp3bci for entry in added):
        credit, terms = f"{credit} {bigp3bci.CREDIT}".strip(), f"{terms} {bigp3bci.TERMS}".strip()
        caveats += (bigp3bci.CAVEAT,)
        if not about.terms and (others := sum(not entry.opening.labelled.is_bigp3bci for entry in added)):
            terms += f" No terms were given for the {others} other recording(s)."
    if filled := sum(bool(entry.cleaned.lacking(channels)) for entry in added):
        caveats += (f"In {filled} added recording(s), channels that the cap lacked are estimated from the rest.",)
    return About(credit, terms, caveats)


def _sift(
    recordings: Iterable[LabelledRecording], base: Database | None, scratch: Path, tell: Callable[[str], None]
) -> tuple[list[_Kept], int]:
    """The recordings that are new and sound, and the number that `base` already holds."""
    kept: dict[str, _Kept] = {}
    held, judge = 0, base or load_database(GENERIC_DATABASE)
    for labelled in recordings:
        try:
            if labelled.origin and labelled.origin.simulated:
                raise UnfitError("its EEG is simulated")
            if base and (person := base.person_with(labelled.digest)):
                held += 1
                raise UnfitError(f"the database already holds it, as {person}")
            if labelled.digest in kept:
                raise UnfitError(f"it is the same recording as {kept[labelled.digest].opening.labelled.path}")
            if not any(labelled.cap.labels):
                raise UnfitError("its electrodes have no known position; name them with --channels")
            cleaned = clean(labelled, scratch)
            for warning in (*labelled.warnings, *labelled.cap.warnings, *label_warnings(labelled)):
                tell(f"Warning: {labelled.path}: {warning}")
            if numbers := contradicted(labelled, judge):
                named = f"selection{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
                if len(numbers) == sum(not selection.idle for selection in labelled.selections):
                    raise UnfitError(f"its EEG contradicts all its labels ({named})")
                tell(f"Left out {named} of {labelled.path}: the EEG says that the target was not watched.")
                cleaned = clean(without(labelled, numbers), scratch)
            if labelled.is_bigp3bci and labelled.person.parent != Path(bigp3bci.NAME):
                tell(
                    f"Warning: {labelled.path}: its name does not say which person of {bigp3bci.NAME} it is, so it is "
                    "not pooled with their other runs. Keep the published names, such as A_01_SE001_CB_Train01.edf."
                )
            kept[labelled.digest] = _Kept(cleaned, opening_of(labelled, scratch))
        except UnfitError as reason:
            tell(f"Left out {labelled.path}: {reason}.")
    return list(kept.values()), held


def _subjects(
    kept: Sequence[_Kept], channels: Sequence[str], base: Database | None, tell: Callable[[str], None]
) -> Iterator[Subject]:
    # The lower block of the non-target mean is the covariance of the EEG itself.
    covariance = base.arrays["paper/means"][0, len(channels) :, len(channels) :] if base else None
    people: dict[Path, list[_Kept]] = {}
    for entry in kept:
        path, person = entry.opening.labelled.path, entry.opening.labelled.person
        try:
            entry.cleaned.on(channels, covariance)
        except UnfitError as reason:
            tell(f"Left out {path}: {reason}.")
            continue
        people.setdefault(person, []).append(entry)
        if lacking := entry.cleaned.lacking(channels):
            tell(f"Warning: {path}: {', '.join(lacking)} had no electrode, and will be estimated from the rest.")
    names: list[str] = []
    for own in people.values():
        # Two data sets may lie in folders of one name.
        names.append(name := own[0].opening.labelled.person_name)
        if names.count(name) > 1:
            name = f"{name} ({names.count(name)})"
        if base and any(name == person.name for person in base.manifest.people):
            tell(
                f"Warning: {name} is already in the database, and now counts twice. Build anew to pool their sessions."
            )
        yield pooled(name, [entry.cleaned for entry in own], channels, covariance)
