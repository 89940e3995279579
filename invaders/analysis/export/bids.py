"""Export sessions as BIDS-EEG.

mne-bids writes each session into a hidden folder, and one rename adds it to the data set. So a failure leaves
no part of a session, and mne-bids rewrites no file that somebody has edited.
"""

import contextlib
import csv
import dataclasses
import hashlib
import io
import itertools
import json
import os
import re
import secrets
import shutil
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne_bids
import msgspec

from invaders import __version__
from invaders.analysis.export import participants
from invaders.analysis.export.cells import as_text
from invaders.analysis.export.data_set import DESCRIPTION, credit
from invaders.analysis.export.event_rows import OF_A_PAIR, OF_CUED_PICKS, Row
from invaders.analysis.export.session_raw import EvenSession, even_session
from invaders.analysis.recordings import labelled_session
from invaders.config.pace import pace_of
from invaders.config.paths import ASSETS, move
from invaders.config.settings import settings_with
from invaders.errors import InvadersError
from invaders.session.achieved_timing import achieved_timing
from invaders.session.journal import Frames
from invaders.session.logged import Session
from invaders.session.players import note_made
from invaders.sources.files.labelled import ORIGIN_KEY, Origin
from invaders.textfile import read_text

TASK = "braininvaders"

_OF_THE_RECORDING = ("RecordingDuration", "SamplingFrequency", "EEGChannelCount", "MISCChannelCount", ORIGIN_KEY)


@dataclass(frozen=True)
class Exported:
    recording: Path
    new: bool
    warnings: tuple[str, ...] = ()

    @property
    def subject(self) -> str:
        return self.recording.parents[2].name


@dataclass(frozen=True)
class _Earlier:
    """An export of the same session, perhaps from before its end."""

    sidecar: Path
    described: dict[str, Any]

    @property
    def folder(self) -> Path:
        return self.sidecar.parents[1]

    @property
    def acquisition(self) -> str | None:
        found = re.search(r"_acq-([A-Za-z0-9]+)_", self.sidecar.name)
        return found[1] if found else None

    def lacks_some_of(self, even: EvenSession) -> bool:
        try:
            return bool(
                even.raw.n_times > 2 + self.described["RecordingDuration"] * self.described["SamplingFrequency"]
            )
        except (KeyError, TypeError):
            return False


def export_session(session: Session, root: Path) -> Exported:
    """Add a session to the data set in `root`, which is made if need be. An export of only its start is replaced."""
    origin = labelled_session(session).origin
    assert origin
    notes, block = list(session.warnings), session.block
    try:
        _check_root(root)
        even, earlier = even_session(session), _earlier(session, origin, root)
        if earlier and not earlier.lacks_some_of(even):
            return Exported(earlier.sidecar.with_suffix(".vhdr"), new=False)
        if earlier:
            folder, acquisition = earlier.folder, earlier.acquisition
            if not block:
                origin = msgspec.structs.replace(origin, pseudonym=folder.parent.name.removeprefix("sub-"))
            notes.append(f"{folder} held only the start of this session, and has been replaced.")
        else:
            folder = _free_place(session, origin, root)
            acquisition = _acquisition(session, folder)
        row = participants.row_for(folder.parent.name, root / participants.NAME)
        with _scratch(root) as draft:
            sidecar = _sidecar(session, even, origin)
            written = _write(
                even, sidecar, draft / folder.relative_to(root), block.number if block else None, acquisition
            )
            if not (root / DESCRIPTION).exists():
                _begin_data_set(draft, root, folder.parent.name, block.study if block else "Brain Invaders sessions")
            if block:
                credit(root, block.authors, block.licence, overwrite=False)
            row.write()
            folder.parent.mkdir(exist_ok=True)
            if earlier:
                _replace(earlier, draft / folder.relative_to(root), written.with_suffix(".json"))
            elif folder.exists():
                _add_run(written.parent, folder / written.parent.name)
            else:
                move(draft / folder.relative_to(root), folder)
    except OSError as error:
        raise InvadersError(
            f"Cannot export to {root}: {error.strerror or error}. Give --out another folder."
        ) from error
    note_made("export", folder.parent, [session.pseudonym])
    if block and not session.played.finished_blocks:
        notes.append(f"Block {block.number} of {block.participant} was cut off. The sidecar says so.")
    if origin.simulated:
        notes.append("Its EEG is simulated. The sidecar says so; do not publish it as a person's.")
    if even.to_microvolts is None:
        notes.append("The stream's unit could not be told from its size, so its values are written as microvolts.")
    return Exported(root / written.relative_to(draft), True, (*notes, *row.warnings))


def _free_place(session: Session, origin: Origin, root: Path) -> Path:
    """The `ses-` folder for a new session. A visit of a study is one such folder, and each block is a run in it."""
    if not (block := session.block):
        free = (root / f"sub-{origin.pseudonym}" / f"ses-{count:02}" for count in itertools.count(1))
        return next(one for one in free if not one.exists())
    subject = root / f"sub-{block.participant}"
    for namesake in (one for one in root.glob("sub-*") if one.name.casefold() == subject.name.casefold()):
        texts = (read_text(sidecar, strict=False) for sidecar in namesake.glob(f"ses-*/eeg/*_task-{TASK}_*eeg.json"))
        if namesake.name != subject.name or any(ORIGIN_KEY in text and origin.pseudonym not in text for text in texts):
            raise InvadersError(
                f"{namesake} is a participant of another study than {session.path}, and two people must not share a "
                "label. Export each study to a folder of its own."
            )
    for sidecar in subject.glob(f"ses-*/eeg/*_task-{TASK}_*eeg.json") if block.visit > 1 else ():
        if (visit := _visit_of(sidecar)) and sidecar.parents[1].name != f"ses-{visit:02}":
            raise InvadersError(
                f"{sidecar.parents[1]} holds a part of visit {visit}, because an earlier release gave each sitting a "
                f"number of its own. Visit {block.visit} cannot be added beside it. Export the study to a new folder."
            )
    return subject / f"ses-{block.visit:02}"


def _visit_of(sidecar: Path) -> int | None:
    try:
        return int(json.loads(read_text(sidecar, strict=False))[ORIGIN_KEY]["Block"].get("visit", 1))
    except (AttributeError, KeyError, TypeError, ValueError):
        return None


def _acquisition(session: Session, folder: Path) -> str | None:
    """The `acq-` label that tells two runs of one block apart. The run that was played to its end needs none."""
    if not (block := session.block):
        return None

    def is_free(label: str | None) -> bool:
        entity = f"_acq-{label}" if label else ""
        return not any(folder.glob(f"eeg/*_task-{TASK}{entity}_run-{block.number:02}_eeg.json"))

    plain: list[str | None] = [None] if session.played.finished_blocks else []
    by_sitting = (f"sitting{block.sitting}" + f"copy{count}" * (count > 1) for count in itertools.count(1))
    return next(filter(is_free, itertools.chain(plain, by_sitting)))


def _add_run(draft: Path, folder: Path) -> None:
    """The sidecar, by which a run is known to be there, comes last. Files that a visit's runs share are kept."""
    folder.mkdir(exist_ok=True)
    for file in sorted(draft.iterdir(), key=lambda file: file.name.endswith("_eeg.json")):
        if _is_of_one_run(file) or not os.path.lexists(folder / file.name):
            file.replace(folder / file.name)


def _is_of_one_run(file: Path) -> bool:
    return f"_task-{TASK}_" in file.name


@contextlib.contextmanager
def _scratch(root: Path) -> Iterator[Path]:
    """Not one of `tempfile`'s: what is made there keeps permissions that shut out all but its owner."""
    (folder := root / f".export-{secrets.token_hex(4)}").mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _start_digest(session: Session) -> str:
    """Tells a session from others however much of it has been recorded."""
    first = session.stretches[0].data
    if session.description:
        when = f"{session.description.folder_name} {float(first.stamps_s[0])}"
        # Earlier releases played a block again with the same seed, so a simulated brain began with the same sample.
        when += f" {session.block.sitting}" if session.block else ""
    else:
        when = " ".join(f"{time_s:.0f}" for _, time_s in session.events[:1])
    return hashlib.sha256(first.samples[0].astype("<f8").tobytes() + when.encode()).hexdigest()


def _earlier(session: Session, origin: Origin, root: Path) -> _Earlier | None:
    start = _start_digest(session)
    # The subject of another recorder's file is named for the file's hash, which changes as it grows.
    subject = session.block.participant if session.block else session.pseudonym or "x*"
    for sidecar in sorted(root.glob(f"sub-{subject}/ses-*/eeg/*_eeg.json")):
        if origin.digest in (text := read_text(sidecar, strict=False)) or start in text:
            try:
                return _Earlier(sidecar, dict(json.loads(text)))
            except (ValueError, TypeError):
                return _Earlier(sidecar, {})
    return None


def _replace(earlier: _Earlier, new: Path, sidecar: Path) -> None:
    """What somebody added to the earlier export, as files or to its sidecar, is kept, and so are its other tables."""
    ours = json.loads(sidecar.read_bytes())
    _write_json(sidecar, ours | earlier.described | {key: ours[key] for key in _OF_THE_RECORDING if key in ours})
    for file in earlier.folder.rglob("*"):
        copy = new / file.relative_to(earlier.folder)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists() and file.is_dir() and not file.is_symlink():
            copy.mkdir()
        elif not copy.exists():
            shutil.copy2(file, copy, follow_symlinks=False)
        elif file.is_file() and _still_holds(file, copy):
            shutil.copy2(file, copy)
    aside = new.with_name("earlier")
    move(earlier.folder, aside)
    try:
        move(new, earlier.folder)
    except BaseException:
        move(aside, earlier.folder)
        raise


def _still_holds(earlier: Path, new: Path) -> bool:
    """The samples and events are written anew. A file that describes the same channels may have been edited."""
    if earlier.suffix == ".tsv":
        return not earlier.name.endswith("_events.tsv") and _alike(earlier, new)
    return not _is_of_one_run(earlier)


def _alike(*tables: Path) -> bool:
    """Whether they have the same first column."""
    return len({tuple(re.findall(r"^[^\t\n]+", read_text(table, strict=False), re.M)) for table in tables}) == 1


def _check_root(root: Path) -> None:
    if (root.is_file() or any(root.glob("[!.]*"))) and not (root / DESCRIPTION).is_file():
        raise InvadersError(f"{root} exists and is not a BIDS data set. Give --out a new or empty folder.")


def _texts() -> dict[str, Any]:
    return json.loads((ASSETS / "bids.json").read_text(encoding="utf-8"))


def _write(even: EvenSession, sidecar: dict[str, Any], folder: Path, run: int | None, acquisition: str | None) -> Path:
    subject, session = folder.parent.name.removeprefix("sub-"), folder.name.removeprefix("ses-")
    path = mne_bids.BIDSPath(
        subject, session, TASK, acquisition, run=run and f"{run:02}", datatype="eeg", root=folder.parents[1]
    )
    # The warnings are about converting to BrainVision, which is what is asked for.
    with warnings.catch_warnings(action="ignore"):
        path = mne_bids.write_raw_bids(even.raw, path, allow_preload=True, format="BrainVision", verbose="error")
    recording = Path(path.fpath)
    # It would list one run of several, and holds nothing else.
    for scans in folder.glob("*_scans.tsv") if run else ():
        scans.unlink()
    # The electrodes' positions hold for the whole visit, and BIDS allows only one such file to apply to a run.
    for shared in [file for file in recording.parent.iterdir() if acquisition and not _is_of_one_run(file)]:
        shared.replace(shared.with_name(shared.name.replace(f"_acq-{acquisition}", "")))
    described = json.loads(recording.with_suffix(".json").read_text(encoding="utf-8-sig")) | sidecar
    # mne-bids names the maker of the file format, not of the headset.
    described["Manufacturer"] = "n/a"
    # BIDS has respelt this key.
    if "MiscChannelCount" in described:
        described["MISCChannelCount"] = described.pop("MiscChannelCount")
    _write_json(recording.with_suffix(".json"), described)
    if even.rows:
        events = recording.with_name(recording.name.replace("_eeg.vhdr", "_events.tsv"))
        unused: tuple[str, ...] = OF_A_PAIR if all(row.game_time is None for row in even.rows) else ()
        unused += OF_CUED_PICKS if all(row.on_target is None for row in even.rows) else ()
        names = [field.name for field in dataclasses.fields(Row) if field.name not in unused]
        events.write_text(_table(even.rows, names), encoding="utf-8", newline="\n")
        _write_json(
            events.with_suffix(".json"), {key: one for key, one in _texts()["events"].items() if key not in unused}
        )
    return recording


def _sidecar(session: Session, even: EvenSession, origin: Origin) -> dict[str, Any]:
    ours = msgspec.to_builtins(origin) | {"StreamUnitInMicrovolts": even.to_microvolts or "n/a"}
    ours["StartDigest"] = _start_digest(session)
    if described := session.description:
        ours["Settings"] = {name: getattr(described.settings, name) for name in settings_with(exported=True)}
        ours["Settings"] |= msgspec.to_builtins(pace_of(described.settings, free_aim=not session.levels))
        ours["DatabaseDigest"] = described.database_digest
    if pair := session.pair:
        ours["Pair"] = {"Id": pair.id, "Player": pair.player, "Team": session.team or "n/a"}
    if timings := [entry.timing for entry in session.entries(Frames)]:
        ours["AchievedTiming"] = msgspec.to_builtins(achieved_timing(timings))
    texts = _texts()["eeg"]
    if block := session.block:
        ours["Block"] = msgspec.to_builtins(block) | {"finished": bool(session.played.finished_blocks)}
        if block.cued or block.at_rest:
            task = _texts()["cued" if block.cued else "at_rest"]
            texts |= {key: text.format(limit_s=block.limit_s) for key, text in task.items()}
        texts["Instructions"] = block.instructions or texts["Instructions"]
        if block.repetitions:
            texts["TaskDescription"] = _texts()["fixed"][block.feedback].format(repetitions=block.repetitions)
    version = described.software.get("brain-invaders") if described else None
    return texts | {"SoftwareVersions": f"Brain Invaders {version}" if version else "n/a", ORIGIN_KEY: ours}


def _table(rows: Sequence[Row], names: Sequence[str]) -> str:
    def cell(value: object) -> str:
        if isinstance(value, tuple):
            return " ".join(map(str, value)) or "n/a"
        return "n/a" if value is None else f"{value:.6f}" if isinstance(value, float) else as_text(str(value))

    lines = [names, *([cell(getattr(row, name)) for name in names] for row in rows)]
    table = io.StringIO()
    csv.writer(table, delimiter="\t", lineterminator="\n").writerows(lines)
    return table.getvalue()


def _begin_data_set(draft: Path, root: Path, participant: str, name: str) -> None:
    described = json.loads((draft / DESCRIPTION).read_text(encoding="utf-8-sig"))
    ours = {"Name": "Brain Invaders", "Version": __version__}
    _write_json(
        root / DESCRIPTION,
        {"Name": name, "BIDSVersion": described["BIDSVersion"], "DatasetType": "raw"}
        | {"GeneratedBy": [ours, {"Name": "MNE-BIDS", "Version": mne_bids.__version__}]},
    )
    readme = "\n\n".join([*_texts()["readme"], (draft / "README").read_text(encoding="utf-8-sig")])
    (root / "README").write_text(readme, encoding="utf-8", newline="\n")
    (root / participants.NAME).write_bytes(f"{participants.COLUMN}\n{participant}\n".encode())


def _write_json(path: Path, document: dict[str, Any]) -> None:
    path.write_text(json.dumps(document, indent=4) + "\n", encoding="utf-8", newline="\n")
