"""Make the decoder that the settings name, for a cap."""

import pkgutil
from collections.abc import Sequence

from invaders.config.decoders import kind_of
from invaders.config.own_decoder import OwnDecoder
from invaders.config.settings import Settings
from invaders.eeg.montage import match
from invaders.eeg.stream import Cap
from invaders.errors import InvadersError
from invaders.p300.database import Database
from invaders.p300.decoder import Decoder, Memory


def make_decoder(
    name: str,
    database: Database,
    labels: Sequence[str | None],
    *,
    memory: Memory | None = None,
    delay_s: float | None = None,
) -> Decoder:
    """`delay_s` is a known delay from marker to signal, which the default decoder takes as its prior."""
    if isinstance(name, OwnDecoder):
        from invaders.p300.own import own_decoder  # it loads scikit-learn, which the game's own decoders do not need

        return own_decoder(name, labels, memory)
    if not match(labels, database.manifest.channels):
        raise InvadersError(
            f"No electrode of this cap ({', '.join(filter(None, labels)) or 'none has a standard name'}) is near "
            f"those of the database ({', '.join(database.manifest.channels)}). Name the electrodes with "
            "--channels, or use a cap that covers the top and back of the head."
        )
    return pkgutil.resolve_name(kind_of(name).factory)(database, labels, memory, delay_s)


def decoder_for(settings: Settings, database: Database, cap: Cap, memory: Memory | None = None) -> Decoder:
    delay_s = None if settings.delay_ms is None else settings.delay_ms / 1000
    return make_decoder(settings.decoder, database, cap.labels, memory=memory, delay_s=delay_s)
