"""Choose a database's channels from the caps of its recordings."""

from collections import Counter
from collections.abc import Sequence

from invaders.eeg.electrodes import angles_deg
from invaders.eeg.montage import match

MOST_CHANNELS = 16
# A cap that shares fewer than this with the usual one is left out, so that it does not strip the database.
_FEWEST_SHARED = 4
# Where the P300 and the visual response are largest, spread out so that most caps come near each.
_PREFERRED = ("Pz", "Cz", "PO7", "PO8", "Oz", "P3", "P4", "Fz", "C3", "C4", "P7", "P8", "O1", "O2", "CPz", "POz")


def shared_channels(caps: Sequence[Sequence[str | None]]) -> tuple[str, ...]:
    """The electrodes of the smallest cap that the others have too, or come near, in that cap's order."""
    if not caps:
        return ()
    counts = Counter(tuple(dict.fromkeys(filter(None, cap))) for cap in caps)
    usual = _best(max(counts, key=lambda cap: (counts[cap], len(cap))))
    fitting = [cap for cap in counts if len(match(cap, usual)) >= min(_FEWEST_SHARED, len(usual))]
    channels = _best(min(fitting, key=len))
    # Dropping a channel frees the electrode that stood in for it, so one pass over the caps is not enough.
    while short := [pairs for cap in fitting if len(pairs := match(cap, channels)) < len(channels)]:
        channels = tuple(channels[row] for row in short[0])
    return channels


def _best(cap: Sequence[str]) -> tuple[str, ...]:
    if len(cap) <= MOST_CHANNELS:
        return tuple(cap)
    chosen = [cap[index] for index in match(cap, _PREFERRED).values()]
    chosen += sorted(set(cap) - set(chosen), key=lambda name: (angles_deg([name], ["Pz"])[0, 0], name))
    return tuple(name for name in cap if name in chosen[:MOST_CHANNELS])
