import contextlib
import dataclasses

import numpy as np
import pytest

from invaders.eeg.stream import Chunk, Header
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.errors import InvadersError
from invaders.session.journal import Connected, Lost
from invaders.sources.live.lsl import LslSource
from invaders.sources.live.survey import survey_streams
from invaders.sources.source import SourceLostError
from tests.outlets import Device, background, streaming, until

FOUR = ("Fz", "Cz", "Pz", "Oz")


def test_a_relaunched_app_is_found_under_its_new_source_id_and_a_neighbour_s_is_not():
    mine = Device("openvibeSignal", list(FOUR), type="signal")
    with streaming(dataclasses.replace(mine, labels=["C3", "C4"])), contextlib.ExitStack() as stack:
        with streaming(mine):
            (key,) = (one.key for one in survey_streams() if one.header.labels == FOUR)
            connection = stack.enter_context(contextlib.closing(SourceConnection(LslSource(key))))
            before, _ = until(connection, Connected)
        assert "Start its LSL app" in until(connection, Lost)[-1].message
        with streaming(mine):
            after, _ = until(connection, Connected)
    assert after.cap == before.cap
    assert after.header.source_id != before.header.source_id


def test_a_twin_that_began_later_does_not_take_over_and_the_own_headset_comes_back():
    mine = Device("Cap", list(FOUR), source_id="cap")
    with contextlib.ExitStack() as stack:
        with streaming(mine):
            connection = stack.enter_context(contextlib.closing(SourceConnection(LslSource("Cap"))))
            connection.poll(0)
            stack.enter_context(streaming(dataclasses.replace(mine, labels=["C3", "C4"])))
            until(connection, Connected)
        heard = until(connection, Lost)
        while "somebody else's head" not in heard[-1].message:
            heard = until(connection, Lost | Connected)
        with streaming(mine):
            assert until(connection, Connected)[0].cap.labels == FOUR


class Scripted:
    """A source that gives its samples at once, a tenth of a second at a time, while it has a header."""

    def __init__(self, labels=("",) * 4, stamps_s=None):
        self.header = Header("Cap", labels, 250, xml="<info/>")
        self.stamps_s = np.arange(5000) / 250 if stamps_s is None else stamps_s
        self.sent = 0

    def connect(self):
        if not self.header:
            raise SourceLostError("gone")
        return self.header

    def pull(self, timeout_s):
        self.sent += 25
        samples = background(len(self.connect().labels), 0.1, 250, self.sent)
        return Chunk(samples, self.stamps_s[self.sent - 25 : self.sent])

    def close(self):
        pass


def cap_of(source, channels=None):
    return until(SourceConnection(source, channels), Connected)[0].cap


def test_a_source_that_was_never_there_is_an_error():
    source = Scripted()
    source.header = None
    with pytest.raises(InvadersError, match="gone"):
        SourceConnection(source).poll(0)


def test_a_source_that_starts_late_is_waited_for_but_an_unusable_one_is_not():
    source = Scripted()
    connection, header, source.header = SourceConnection(source, "Fz,Cz,Pz,Oz", patience_s=600), source.header, None
    assert [message for _ in range(5) for message in connection.poll(0)] == [Lost("gone")]
    source.header = header
    assert until(connection, Connected)[0].cap.labels == FOUR
    with pytest.raises(InvadersError, match="has 4 channels"):
        until(SourceConnection(Scripted(), "Fz,Cz", patience_s=600), Connected)


def test_an_outage_is_told_once_and_again_if_the_stream_comes_back_unusable():
    source = Scripted()
    connection, header = SourceConnection(source, "Fz,Cz,Pz,Oz"), source.header
    until(connection, Connected)
    source.header = None
    assert [message for _ in range(50) for message in connection.poll(0)] == [Lost("gone")]
    source.header = dataclasses.replace(header, labels=("",) * 6)
    (lost,) = (message for _ in range(50) for message in connection.poll(0))
    assert "has 6 channels" in lost.message
    source.header = None
    assert connection.poll(0) == []
    source.header = header
    assert until(connection, Connected)[0].cap.labels == FOUR


def test_the_choice_of_channels_is_remembered_for_that_stream_until_auto(home):
    assert cap_of(Scripted(), "Fz,Cz,Pz,Oz").warnings == ()
    again = cap_of(Scripted())
    assert again.labels == FOUR
    assert "as last time" in again.warnings[0]
    assert not any(cap_of(Scripted(("",) * 5)).labels)
    cap_of(Scripted(), "auto")
    assert not any(cap_of(Scripted()).labels)


def test_a_refused_or_damaged_choice_is_not_used(home):
    with pytest.raises(InvadersError):
        cap_of(Scripted(), "Fz,Cz")
    assert not home.exists()
    cap_of(Scripted(), "Fz,Cz,Pz,Oz")
    (stored,) = home.glob("channels/*.json")
    for content in (b"\xff{", b'{"version": 1, "stream": "Cap", "channels": "nonsense"}'):
        stored.write_bytes(content)
        assert not any(cap_of(Scripted()).labels)


def test_a_home_that_cannot_be_written_is_only_a_warning(home):
    home.write_text("a file in the folder's place")
    assert "cannot be remembered" in cap_of(Scripted(), "Fz,Cz,Pz,Oz").warnings[0]


@pytest.mark.parametrize("lost", [np.arange(10_000) % 2 == 1, np.random.default_rng(0).random(1000).repeat(10) < 0.5])
def test_a_stream_that_loses_half_its_samples_is_warned_of(lost):
    (warning,) = cap_of(Scripted(FOUR, np.flatnonzero(~lost) / 250)).warnings
    assert "not the 250" in warning


def test_a_backlog_at_the_start_does_not_overrule_the_rate():
    cap = cap_of(Scripted(FOUR, np.maximum(np.arange(5000) / 250, 0.8)))
    assert (cap.rate_hz, cap.warnings) == (250, ())
