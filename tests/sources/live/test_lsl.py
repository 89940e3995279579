import contextlib
import ctypes
import re
import time
from types import SimpleNamespace

import pylsl
import pytest

from invaders.errors import InvadersError
from invaders.game.events import MARKER_STREAM
from invaders.sources.live import inlet
from invaders.sources.live.lsl import LslSource
from invaders.sources.live.lsl_header import parse_header
from invaders.sources.live.markers import MarkerOutlet
from invaders.sources.live.survey import obvious, survey_streams
from invaders.sources.source import SourceLostError
from tests.outlets import Device, streaming

FOUR = ["Fz", "Cz", "Pz", "Oz"]


def test_the_survey_measures_every_numeric_stream_and_picks_the_eeg():
    others = [
        Device("Cap", ["X", "Y", "Z"], 52, "ACC"),
        Device("Impedances", FOUR, 5, burst=1),
        Device("obci_eeg2", 125, 125, shape=lambda samples, _: abs(samples)),
        Device("Asleep", FOUR, sends=lambda _: False),
        Device("Video", 2000, 1, sends=lambda _: False),
    ]
    markers = MarkerOutlet()
    with streaming(Device("Cap", FOUR, 250, nominal_hz=500), *others):
        best, *rest = sightings = survey_streams()
    del markers
    assert obvious(sightings) is best
    assert (best.key, best.cap.labels, best.measured_rate_hz) == ("Cap#EEG", tuple(FOUR), pytest.approx(250))
    causes = {"Cap#ACC": "not look like", "Impedances": "not look like", "obci_eeg2": "spectrum"}
    causes |= {"Asleep": "sends nothing", "Video": "limits"}
    assert {one.key: causes[one.key] in one.problem for one in rest} == dict.fromkeys(causes, True)
    assert obvious([best, best]) is None


def test_being_held_up_between_reading_the_two_clocks_is_not_taken_for_a_change_of_unix_time(monkeypatch):
    late_s = iter([60.0])
    with streaming(Device("Cap", FOUR)), contextlib.closing(LslSource("Cap")) as source:
        source.connect()
        monkeypatch.setattr(inlet, "time", SimpleNamespace(time=lambda: time.time() + next(late_s, 0.0)))
        delivery = source._inlet._delivery(10.0)
    assert delivery.unix_s - delivery.arrival_s == pytest.approx(time.time() - pylsl.local_clock(), abs=10)


def test_two_headsets_of_one_name_are_told_apart():
    with streaming(Device("Muse", FOUR, source_id="muse"), Device("Muse", FOUR[:2], source_id="muse")):
        with pytest.raises(InvadersError, match=r'2 streams are named "Muse".*number 2 to start') as refusal:
            LslSource("Muse").connect()
        key = re.search(r'"(Muse#[^"]+)" \(EEG, 2 ch', str(refusal.value))[1]
        with contextlib.closing(LslSource(key)) as source:
            assert source.connect().labels == ("Fz", "Cz")


def test_streams_that_cannot_be_opened_or_spelt_spoil_no_search(monkeypatch):
    def as_on_windows(*_):
        raise NotImplementedError("int64 support isn't enabled on your platform")

    monkeypatch.setattr(pylsl.inlet, "fmt2pull_chunk", [*pylsl.inlet.fmt2pull_chunk[:7], as_on_windows])

    info = pylsl.StreamInfo("Casque", "EEG", 1, 5, "float32", "x")
    pylsl.lib.lib.lsl_destroy_streaminfo(info.obj)
    info.obj = ctypes.c_void_p(
        pylsl.lib.lib.lsl_create_streaminfo(b"Cam\xe9ra", b"Video", 1, ctypes.c_double(5), pylsl.cf_float32, b"x")
    )
    outlets = [pylsl.StreamOutlet(one) for one in (info, pylsl.StreamInfo("Ticks", "EEG", 4, 250, "int64", "t"))]
    with streaming(Device("Cap", FOUR)):
        sightings = survey_streams()
    del outlets
    assert obvious(sightings).key == "Cap"
    assert {one.key: one.heard for one in sightings} == {"Cap": True, "Ticks": False, "Caméra": False}
    assert any("does not read its int64" in (one.problem or "") for one in sightings)


def test_a_wrong_name_lists_what_is_live_and_markers_have_no_rate(monkeypatch):
    monkeypatch.setattr("invaders.sources.live.lsl._APPEAR_S", 0)
    markers = MarkerOutlet()
    signal = pylsl.StreamOutlet(pylsl.StreamInfo("Cap", "EEG", 8, 250, "float32", "cap"))
    with pytest.raises(SourceLostError, match=r'or probabilities, not EEG. Found: "Cap" \(EEG, 8 ch, 250 Hz\)\. '):
        LslSource(MARKER_STREAM).connect()
    assert [info.nominal_srate() for info in pylsl.resolve_byprop("name", MARKER_STREAM, timeout=10)] == [0]
    del markers, signal


def test_a_stream_past_the_limits_is_refused_before_it_is_opened():
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("Sound", "EEG", 2, 48_000, "int16", "sound"), max_buffered=1)
    with pytest.raises(InvadersError, match="32,768 Hz"):
        LslSource("sound ").connect()
    assert not outlet.have_consumers()


def test_a_stream_that_falls_silent_is_lost_but_not_one_whose_reader_stalled(monkeypatch):
    monkeypatch.setattr("invaders.sources.live.inlet._SILENCE_S", 0.3)
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("Quiet", "EEG", 1, 250, "float32", "quiet"))
    with contextlib.closing(LslSource("Quiet")) as source:
        source.connect()
        time.sleep(0.4)
        assert source.pull(0.01) is None
        with pytest.raises(SourceLostError, match="sends nothing"):
            source.pull(0.4)
    del outlet


def header(count=2, rate="250", desc=""):
    return f"<info><channel_count>{count}</channel_count><nominal_srate>{rate}</nominal_srate>{desc}</info>"


@pytest.mark.parametrize(("described", "labels"), [(0, ("", "")), (1, ("Pz", "")), (3, ("Pz", "Pz"))])
def test_a_header_may_describe_too_few_or_too_many_channels(described, labels):
    desc = f"<desc><channels>{'<channel><label> Pz </label></channel>' * described}</channels></desc>"
    assert parse_header(header(desc=desc)).labels == labels


@pytest.mark.parametrize(("text", "rate_hz"), [("250,5", 250.5), ("", 0), ("nan", 0), ("-1", 0)])
def test_a_header_s_rate(text, rate_hz):
    assert parse_header(header(rate=text)).rate_hz == rate_hz


@pytest.mark.parametrize(("xml", "cause"), [("<info", "not XML"), (header(count=10**12), "channels")])
def test_a_damaged_header_is_refused(xml, cause):
    with pytest.raises(ValueError, match=cause):
        parse_header(xml)
