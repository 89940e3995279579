"""Make a decoder of the game from what a user's factory returned."""

from collections.abc import Sequence

from invaders.arrays import Array
from invaders.config.own_decoder import OwnDecoder
from invaders.eeg.electrodes import standard_name
from invaders.p300.decoder import Decoder, FreeAimDecoder, Memory
from invaders.p300.epoch_cutter import EpochCutter
from invaders.p300.estimator_decoder import EstimatorDecoder, Scorer
from invaders.p300.own_calls import OwnCalls
from invaders.p300.protocol_decoder import ProtocolDecoder
from invaders.textfile import excerpt


def own_decoder(own: OwnDecoder, labels: Sequence[str | None], memory: Memory | None) -> Decoder:
    columns = _columns(own, labels)
    calls, cutter = OwnCalls(own), EpochCutter(columns)
    if own.has_free_aim:
        decoder: FreeAimDecoder = ProtocolDecoder(calls, cutter, labels, memory)
        return decoder
    return EstimatorDecoder(_OwnScorer(calls, [labels[column] or "?" for column in columns]), cutter)


class _OwnScorer(Scorer):
    def __init__(self, calls: OwnCalls, channels: Sequence[str]) -> None:
        super().__init__(calls.own.load(), None)
        self._calls = calls
        self._channels = channels

    def scores(self, epochs: Array) -> Array:
        score = super().scores
        return self._calls(f"on epochs of shape {epochs.shape} from {', '.join(self._channels)}", lambda: score(epochs))


def _columns(own: OwnDecoder, labels: Sequence[str | None]) -> list[int]:
    """The electrodes that the decoder lists as its `channels`, or else all that have a name, in the cap's order."""
    model = own.load()
    with own.blamed("as its channels were read"):
        wanted = getattr(model, "channels", None)
        wanted = wanted.split(",") if isinstance(wanted, str) else [] if wanted is None else list(wanted)
        names = [standard_name(name.strip()) or excerpt(name) for name in wanted]
    if missing := [name for name in names if name not in labels]:
        has = ", ".join(filter(None, labels)) or "no named electrode"
        raise own.fault(
            f"needs {', '.join(missing)}, and this cap has {has}. "
            "Fit it to these electrodes, or correct their names with --channels."
        )
    named = [column for column, label in enumerate(labels) if label]
    return [labels.index(name) for name in names] or named or list(range(len(labels)))
