"""Export sessions as BIDS-EEG.

mne-bids writes each session into a hidden folder, and one rename adds it to the data set. So a failure leaves
no part of a session, and mne-bids rewrites no file that somebody has edited.
"""

import dataclasses
import itertools
import json
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne_bids
import msgspec

from invaders import __version__
from invaders.analysis.export.event_rows import Row
from invaders.analysis.export.session_raw import EvenSession, even_session
from invaders.analysis.recordings import labelled_session
from invaders.config.paths import ASSETS
from invaders.errors import InvadersError
from invaders.session.logged import Session
from invaders.sources.files.labelled import ORIGIN_KEY, Origin
from invaders.textfile import read_text

TASK = "braininvaders"

_DESCRIPTION = "dataset_description.json"
_PLAYED_WITH = ("decoder", "adapt", "groups", "flash_ms", "interval_ms", "delay_ms", "seed")


@dataclass(frozen=True)
class Exported:
    recording: Path
    new: bool
    warnings: tuple[str, ...] = ()


def export_session(session: Session, root: Path) -> Exported:
    """Add a session to the data set in `root`, which is made if need be."""
    origin = labelled_session(session).origin
    assert origin
    subject = root / f"sub-{origin.pseudonym}"
    try:
        _check_root(root)
        for sidecar in subject.glob("ses-*/eeg/*_eeg.json"):
            if origin.digest in read_text(sidecar, strict=False):
                return Exported(sidecar.with_suffix(".vhdr"), new=False)
        even = even_session(session)
        label = next(f"{count:02}" for count in itertools.count(1) if not (subject / f"ses-{count:02}").exists())
        root.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".export-", dir=root) as scratch:
            draft = Path(scratch)
            written = _write(even, _sidecar(session, even, origin), draft, origin.pseudonym, label)
            _add_top_files(draft, root, subject.name)
            subject.mkdir(exist_ok=True)
            (draft / subject.name / f"ses-{label}").rename(subject / f"ses-{label}")
    except OSError as error:
        raise InvadersError(
            f"Cannot export to {root}: {error.strerror or error}. Give --out another folder."
        ) from error
    notes = list(session.warnings)
    if origin.simulated:
        notes.append("Its EEG is simulated. The sidecar says so; do not publish it as a person's.")
    if even.to_microvolts is None:
        notes.append("The stream's unit could not be told from its size, so its values are written as microvolts.")
    return Exported(root / written.relative_to(draft), True, tuple(notes))


def _check_root(root: Path) -> None:
    if (root.is_file() or any(root.glob("[!.]*"))) and not (root / _DESCRIPTION).is_file():
        raise InvadersError(f"{root} exists and is not a BIDS data set. Give --out a new or empty folder.")


def _texts() -> dict[str, Any]:
    return json.loads((ASSETS / "bids.json").read_text(encoding="utf-8"))


def _write(even: EvenSession, sidecar: dict[str, Any], root: Path, subject: str, session: str) -> Path:
    path = mne_bids.BIDSPath(subject, session, TASK, datatype="eeg", root=root)
    # The warnings are about converting to BrainVision, which is what is asked for.
    with warnings.catch_warnings(action="ignore"):
        path = mne_bids.write_raw_bids(even.raw, path, allow_preload=True, format="BrainVision", verbose="error")
    recording = Path(path.fpath)
    described = json.loads(recording.with_suffix(".json").read_text(encoding="utf-8-sig")) | sidecar
    # mne-bids names the maker of the file format, not of the headset.
    described["Manufacturer"] = "n/a"
    # BIDS has respelt this key.
    if "MiscChannelCount" in described:
        described["MISCChannelCount"] = described.pop("MiscChannelCount")
    _write_json(recording.with_suffix(".json"), described)
    if even.rows:
        events = recording.with_name(recording.name.replace("_eeg.vhdr", "_events.tsv"))
        events.write_text(_table(even.rows), encoding="utf-8", newline="\n")
        _write_json(events.with_suffix(".json"), _texts()["events"])
    return recording


def _sidecar(session: Session, even: EvenSession, origin: Origin) -> dict[str, Any]:
    ours = msgspec.to_builtins(origin) | {"StreamUnitInMicrovolts": even.to_microvolts or "n/a"}
    if described := session.description:
        ours["Settings"] = {name: getattr(described.settings, name) for name in _PLAYED_WITH}
        ours["DatabaseDigest"] = described.database_digest
    version = described.software.get("brain-invaders") if described else None
    return _texts()["eeg"] | {"SoftwareVersions": f"Brain Invaders {version}" if version else "n/a", ORIGIN_KEY: ours}


def _table(rows: Sequence[Row]) -> str:
    def cell(value: object) -> str:
        if isinstance(value, tuple):
            return " ".join(map(str, value)) or "n/a"
        return "n/a" if value is None else f"{value:.6f}" if isinstance(value, float) else str(value)

    names = [field.name for field in dataclasses.fields(Row)]
    lines = [names, *([cell(getattr(row, name)) for name in names] for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines)


def _add_top_files(draft: Path, root: Path, participant: str) -> None:
    participants = root / "participants.tsv"
    if not (root / _DESCRIPTION).exists():
        (root / "README").write_text(
            "\n\n".join([*_texts()["readme"], (draft / "README").read_text(encoding="utf-8-sig")]), encoding="utf-8"
        )
        participants.write_text("participant_id\n", encoding="utf-8", newline="\n")
        described = json.loads((draft / _DESCRIPTION).read_text(encoding="utf-8-sig"))
        ours = {"Name": "Brain Invaders", "Version": __version__}
        _write_json(
            root / _DESCRIPTION,
            {"Name": "Brain Invaders sessions", "BIDSVersion": described["BIDSVersion"], "DatasetType": "raw"}
            | {"GeneratedBy": [ours, {"Name": "MNE-BIDS", "Version": mne_bids.__version__}]},
        )
    if participants.exists():
        text = read_text(participants, strict=False)
        lines = [line.split("\t") for line in text.splitlines()] or [[]]
        if all(participant not in cells for cells in lines):
            row = "\t".join([participant] + ["n/a"] * (len(lines[0]) - 1))
            with participants.open("a", encoding="utf-8", newline="\n") as file:
                file.write("\n" * (not text.endswith("\n")) + row + "\n")


def _write_json(path: Path, document: dict[str, Any]) -> None:
    path.write_text(json.dumps(document, indent=4) + "\n", encoding="utf-8", newline="\n")
