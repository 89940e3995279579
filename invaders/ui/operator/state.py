"""What the game tells the operator's view: one line of JSON, a few times a second."""

import msgspec

from invaders.p300.decoder import Response


class OperatorState(msgspec.Struct, frozen=True):
    language: str
    status: str = "empty"  # a key of the text section "status"
    simulated: bool = False
    labels: tuple[str | None, ...] = ()
    grades: tuple[str, ...] = ()
    traces: bytes = b""  # float32, (channels, times)
    probabilities: tuple[float, ...] = ()
    target: int | None = None
    response: Response | None = None
    delay_s: float | None = None
    adaptation: float | None = None
    dropped_frames: int = 0
    spoiled: int = 0
    watching: float | None = None
    name: str = ""  # of one of two players
    partner: "OperatorState | None" = None
