"""Every setting of a game, with its default and its limits."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta, Struct

DecoderName: TypeAlias = Literal["default", "paper"]
Adaptation: TypeAlias = Literal["supervised", "unsupervised", "off"]
Mode: TypeAlias = Literal["classic", "pick", "invasion"]
DetectorName: TypeAlias = Literal["default", "paper", "network"]
Teaming: TypeAlias = Literal["together", "versus"]


class Settings(Struct, frozen=True, kw_only=True):
    """A flag of `invaders play` and a key of the settings file have the same name."""

    stream: str | None = None
    board: str | None = None
    port: str | None = None
    address: str | None = None
    channels: str | None = None
    delay_ms: Annotated[float, Meta(ge=-150, le=500)] | None = None
    simulate: bool = False
    strength: Annotated[float, Meta(ge=0, le=20)] = 1.0

    decoder: DecoderName = "default"
    adapt: Adaptation = "supervised"
    db: str | None = None

    mode: Mode | None = None  # unless given, the title screen offers each, and --autoplay and --booth play classic
    levels: Annotated[int, Meta(ge=1, le=10_000)] = 9
    level_file: str | None = None
    wave_file: str | None = None
    groups: Literal["rows-columns", "shuffled"] = "rows-columns"
    flash_ms: Annotated[float, Meta(ge=15, le=500)] = 100.0
    interval_ms: Annotated[float, Meta(ge=60, le=1000)] = 188.0
    seed: Annotated[int, Meta(ge=0)] | None = None

    menu: Literal["keyboard", "brain", "hybrid"] = "keyboard"
    detector: DetectorName = "default"
    caution: Annotated[float, Meta(ge=-0.5, le=2)] | None = None

    player: str | None = None
    out: str | None = None
    record: bool = True

    team: Teaming | None = None  # None for one player. A partner with no stream or board is a simulated brain
    partner: str | None = None
    partner_board: str | None = None
    partner_port: str | None = None
    partner_address: str | None = None
    partner_channels: str | None = None
    partner_delay_ms: Annotated[float, Meta(ge=-150, le=500)] | None = None
    partner_player: str | None = None
    partner_record: bool | None = None  # as `record` unless given

    autoplay: bool = False
    booth: bool = False
    operator: bool = False
    fullscreen: bool = False
    display: Annotated[int, Meta(ge=0)] = 0
    screen_inches: Annotated[float, Meta(ge=5, le=1000)] | None = None
    distance_cm: Annotated[float, Meta(ge=20, le=5000)] = 60.0
    photodiode: bool = False
    mute: bool = False
    language: Literal["en", "fr"] = "en"

    @property
    def has_headset(self) -> bool:
        return bool(self.stream or self.board)
