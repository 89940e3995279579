"""Choose among the live streams."""

from collections.abc import Callable, Sequence
from functools import partial

from invaders.sources.boards.catalogue import SOURCE_ID_PREFIX
from invaders.sources.live.survey import StreamSighting, namesakes, obvious, survey_streams
from invaders.ui.app import App
from invaders.ui.background import in_background
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, MIDDLE, NIGHT, PANEL, WHITE, Box, Canvas
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.widgets.menu import Item
from invaders.ui.widgets.origin import origin

_MOST_CHARACTERS = 105
_WAIT = "wait"


class Connect(Listing):
    rows_a_page = 5

    def __init__(
        self,
        app: App,
        connect: Callable[[StreamSighting], None],
        back: Callable[[], None],
        *,
        buttons: Sequence[Item] = (),
        heading: str = "connect.heading",
        channels: str | None = None,
        taken: str | None = None,
    ) -> None:
        """`taken` is the key of the other player's stream."""
        self.sightings: dict[str, StreamSighting] | None = None
        # It holds the highlight, so that an early Enter picks nothing.
        self._listed = [Row(_WAIT, "")]
        super().__init__(app, heading, lambda: self._listed, back, buttons=buttons)
        self._connect = connect
        self._taken = taken
        self._survey = partial(survey_streams, channels)
        self._search = in_background(self._survey)

    @property
    def row_step(self) -> int:
        return 80

    def update(self, passed_s: float) -> None:
        if not self._search.done():
            return
        # The outlet of a board outlasts its connection.
        found = [seen for seen in self._search.result() if seen.heard or SOURCE_ID_PREFIX not in seen.sender.source_id]
        self._search = in_background(self._survey)
        self.sightings = {sighting.sender.uid: sighting for sighting in found}
        self._listed = [self._row(sighting, found) for sighting in found] or [Row(_WAIT, "")]
        super().update(passed_s)
        if not self.chosen_by_hand:
            free = [sighting for sighting in found if not self._is_taken(sighting)]
            self.light(best.sender.uid if (best := obvious(free) or next(iter(free), None)) else None)

    def _is_taken(self, sighting: StreamSighting) -> bool:
        """A plain name also fits the other streams of that headset's app."""
        return self._taken in sighting.sender.keys

    def _row(self, sighting: StreamSighting, found: list[StreamSighting]) -> Row:
        words, header = self.app.words, sighting.header
        name = _clipped(f"{header.name}  ({header.type})" if header.type else header.name)
        if self._is_taken(sighting):
            return Row(sighting.sender.uid, name, note=words("connect.taken"))
        doubts = [words("connect.namesakes")] if namesakes(sighting, found) else []
        if cap := sighting.cap:
            doubts += cap.warnings if any(cap.labels) else [words("connect.unnamed")]
        note = "\n".join(doubts) if cap else sighting.problem or ""
        return Row(sighting.sender.uid, name, partial(self._connect, sighting), note=note)

    def draw(self, canvas: Canvas) -> None:
        super().draw(canvas)
        words = self.app.words
        if self.sightings:
            canvas.text(words("connect.found", count=len(self.sightings)), (MIDDLE, 76), 18, DIM)
        else:
            canvas.text(words("connect.searching"), (MIDDLE, 220), 30, GOLD)
            if self.sightings is not None:
                canvas.text(words("connect.none"), (MIDDLE, 290), 24, width=860)

    def draw_note(self, canvas: Canvas, box: Box, note: str) -> None:
        left, top, width, height = box
        canvas.panel(box, edge=GOLD)
        at = (left + 20, top + height / 2)
        canvas.text(note, at, 19, GOLD, align="left", width=width - 40, height=height - 10, middle=True)

    def draw_row(self, canvas: Canvas, box: Box, item: Row, *, lit: bool) -> None:
        if not self.sightings:
            return
        sighting = self.sightings[item.key]
        words, header = self.app.words, sighting.header
        canvas.panel(box, CYAN if lit else PANEL, None if lit else EDGE)
        strong, weak = (NIGHT, NIGHT) if lit else (DIM if sighting.problem or not item.act else WHITE, DIM)
        canvas.text(item.title, (160, box[1] + 17), 22, strong, align="left", width=560, height=30, middle=True)
        # Two headsets of one make differ only in where they come from.
        where = origin(words, sighting.sender, [other.sender for other in self.sightings.values()])
        canvas.text(where, (160, box[1] + 31), 16, strong, align="left", width=960, height=21)
        facts = words("connect.facts", channels=len(header.labels), rate=words.number(sighting.measured_rate_hz, 1))
        canvas.text(facts, (1120, box[1] + 6), 19, strong, align="right")
        labels = sighting.cap.labels if sighting.cap and any(sighting.cap.labels) else header.labels
        line = sighting.problem or "  ".join(filter(None, labels)) or words("connect.no_labels")
        canvas.text(_clipped(line), (160, box[1] + 51), 16, weak, align="left", width=960, height=21)


def _clipped(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS].rsplit(" ", 1)[0] + " …"
