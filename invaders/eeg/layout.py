"""Which channels of a stream are EEG, and where they sit: from labels, types, behaviour, presets and `--channels`."""

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

from invaders.arrays import Array
from invaders.eeg.behaviour import like_electrodes
from invaders.eeg.electrodes import all_names, is_other_signal, is_pair, pin_of, standard_name, standard_names
from invaders.eeg.presets import Preset, presets
from invaders.eeg.stream import Header
from invaders.errors import InvadersError

AUTOMATIC = "auto"

_OTHER_TYPES = re.compile(r"misc|grad|meg|bio|chpi|syst|ias|exci|hb[or]|nirs|eye|pupil|gaze|control|motion")
_OTHER_UNITS = re.compile(r"g|mg|dps|deg.*|rad.*|m/s.*|k?ohms?|%|percent|s|seconds?|bpm")
_BEHAVIOUR_SAMPLES = 20_000
_SKIPS = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


class Layout(NamedTuple):
    electrodes: dict[int, str | None]  # by index in the stream; None where the position is unknown
    warnings: tuple[str, ...] = ()


def find_layout(header: Header, samples: Array, channels: str | None) -> Layout:
    """`samples` is (times, channels), and `channels` is the user's choice."""
    samples = samples[:_BEHAVIOUR_SAMPLES]
    names = standard_names(header.labels)
    described = [index for index in range(len(names)) if not _described_as_other(header, index, names[index])]
    plausible = (
        set(like_electrodes(samples, described, header.rate_hz)) if not all(names[at] for at in described) else ()
    )
    behaving = [index for index in described if names[index] or index in plausible]
    found = _own_layout(header, samples, names, described, behaving)
    choice = (channels or "").strip()
    if choice.lower() in ("", AUTOMATIC):
        return found
    if preset := presets().get(choice.lower()):
        wanted = len(preset.labels.split())
        for indices in (behaving, described):
            if len(indices) >= wanted:
                return Layout(_placed(preset, indices))
        raise InvadersError(
            f'The {preset.title} layout has {wanted} electrodes, but "{header.name}" has {len(described)} EEG '
            "channels. Give --channels another preset, or the electrodes' names."
        )
    return Layout(_listed(choice, header, list(found.electrodes)))


def _described_as_other(header: Header, index: int, name: str | None) -> bool:
    kind, unit = ("".join(column[index : index + 1]).lower() for column in (header.channel_types, header.units))
    if name:
        # An electrode that somebody typed as EOG or left as misc is still on the head.
        return is_other_signal(kind) and "eog" not in kind
    return bool(
        is_other_signal(header.labels[index])
        or is_other_signal(kind)
        or _OTHER_TYPES.search(kind)
        or _OTHER_UNITS.fullmatch(unit)
    )


def _own_layout(
    header: Header, samples: Array, names: Sequence[str | None], described: list[int], behaving: list[int]
) -> Layout:
    if not any(names[index] or is_pair(header.labels[index]) for index in described):
        for indices in (described, behaving):
            for preset in presets().values():
                placed = _placed(preset, indices)
                if set(placed) <= set(behaving) and (evidence := preset.evidence(header, samples, indices)):
                    assumed = (
                        f"The stream does not name its electrodes. From {evidence}, the usual {preset.title} layout "
                        f"is assumed ({_some(preset.labels.split())}). If yours differs, give --channels."
                    )
                    return Layout(placed, (assumed,))
    electrodes: dict[int, str | None] = {}
    for index in behaving:
        electrodes[index] = None if names[index] in electrodes.values() else names[index]
    return Layout(electrodes, _unplaced_warnings(header, electrodes))


def _unplaced_warnings(header: Header, electrodes: dict[int, str | None]) -> tuple[str, ...]:
    labels = [header.labels[index].strip() or f"number {index + 1}" for index, name in electrodes.items() if not name]
    pairs = [label for label in labels if is_pair(label)]
    others = [label for label in labels if not is_pair(label)]
    warnings = []
    if pairs:
        warnings.append(
            f"Bipolar channels, each the difference of two electrodes, have no one position and are left out "
            f"({_some(pairs)}). Record every electrode against one common reference."
        )
    if others and len(others) == len(electrodes):
        pins = "These labels are an amplifier's pins, as BioSemi's are. " * all(map(pin_of, others[:4]))
        warnings.append(
            f"{pins}The positions of the {len(others)} electrodes are unknown, and the game needs them. "
            "Name them in order with --channels, such as --channels Fz,Cz,Pz,Oz."
        )
    elif others:
        warnings.append(
            f"The game leaves out channels whose position is unknown or named twice ({_some(others)}). "
            "To use them, name every electrode with --channels."
        )
    return tuple(warnings)


def _placed(preset: Preset, indices: Sequence[int]) -> dict[int, str | None]:
    return dict(zip(indices, preset.labels.split(), strict=False))


def _listed(choice: str, header: Header, eeg_indices: list[int]) -> dict[int, str | None]:
    """A list names either every channel of the stream or every one that was taken as EEG."""
    words = [word.strip() for word in re.split("[,;]" if re.search("[,;]", choice) else r"\s+", choice.rstrip(",; "))]
    names = [None if word in _SKIPS else _known_name(word, alone=len(words) == 1) for word in words]
    if twice := next((name for name in names if name and names.count(name) > 1), None):
        raise InvadersError(f"--channels names {twice} twice. Give each electrode once, and - for a channel to skip.")
    for indices in (range(len(header.labels)), eeg_indices):
        if len(indices) == len(names):
            return {index: name for index, name in zip(indices, names, strict=True) if name}
    as_eeg = f", {len(eeg_indices)} of them taken as EEG" if len(eeg_indices) != len(header.labels) else ""
    raise InvadersError(
        f'--channels lists {len(names)}, but "{header.name}" has {len(header.labels)} channels{as_eeg}. '
        "Give one name a channel, and - for a channel to skip."
    )


def _known_name(word: str, *, alone: bool) -> str:
    if name := standard_name(word):
        return name
    if alone:
        raise InvadersError(
            f'--channels: "{word}" is not a preset. Give one of {", ".join(presets())}, '
            "or electrodes' names with commas between them."
        )
    spellings = {name.lower(): name for name in all_names()}
    nearest = difflib.get_close_matches(word.lower().replace("0", "o", 1), spellings, 1)
    hint = f" Did you mean {spellings[nearest[0]]}?" if nearest else ""
    raise InvadersError(f'--channels: "{word}" is not a 10-05 electrode.{hint} Write - for a channel to skip.')


def _some(words: Sequence[str]) -> str:
    return ", ".join(words[:16]) + (", ..." if len(words) > 16 else "")
