import re

import numpy as np
import pytest

from invaders.analysis.recordings import find_recordings
from invaders.eeg.cap import identify
from invaders.errors import InvadersError
from invaders.sources.boards.driver import load_brainflow
from invaders.sources.files.labelled import read_labelled
from invaders.sources.files.recording import read_recording
from invaders.sources.files.text_columns import BRAINFLOW_BOARDS

ROWS = 1500
EEG = np.random.default_rng(0).normal(0, 20, (ROWS, 16)).round(2)
NUMBERS, UNICORN = np.arange(ROWS), ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]
COUNTER, ZEROS = np.arange(ROWS) % 256, np.zeros(ROWS)
MARKS = np.where(np.arange(ROWS) == 500, 7, 0)


def stamps_s(rate_hz, burst=1):
    """Samples reach the computer in bursts, and are stamped as they do."""
    return 1.7e9 + (np.arange(ROWS) // burst + 1) * burst / rate_hz


def text(above, columns, separator=", ", end=""):
    rows = (separator.join(f"{value:.6f}" for value in row) + end for row in np.column_stack(columns))
    return "\n".join([*above, *rows, ""])


def gui_5(marker="Marker Channel", burst=10):
    names = [f"EXG Channel {at}" for at in range(8)] + ["Analog Channel 0", "Timestamp", marker]
    above = ["%OpenBCI Raw EXG Data", "%Number of channels = 8", "%Sample Rate = 250 Hz", "%Board = OpenBCI_GUI$Board"]
    above.append(", ".join(["Sample Index", *names, "Timestamp (Formatted)"]))
    return text(above, [COUNTER, EEG[:, :8], ZEROS, stamps_s(250, burst), MARKS], end=", 2023-11-14 22:13:20.000")


def old_gui(count, rate_hz, notes=(), end=""):
    above = ["%OpenBCI Raw EEG Data", *notes, f"%Sample Rate = {rate_hz}.0 Hz", "%First Column = SampleIndex"]
    return text(above, [COUNTER, EEG[:, :count], ZEROS, ZEROS, ZEROS], end=end)


def muselsl(marks=MARKS):
    return text(["timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0"], [stamps_s(256), EEG[:, :5], marks], ",")


def brainflow(count, others, rate_hz, separator="\t"):
    return text([], [COUNTER, EEG[:, :count], np.zeros((ROWS, others)), stamps_s(rate_hz, 4), MARKS], separator)


def table(above, *columns, separator=","):
    """Each column is a list of cells, or an array of one or more columns."""
    cells = np.column_stack([np.asarray(one).astype(str) for one in columns])
    return "\n".join([*above, *map(separator.join, cells), ""])


def dates(times_s, start="2024-01-01T23:59:58"):
    moments = np.datetime64(start) + np.round(1000 * times_s).astype("timedelta64[ms]")
    return [str(one).replace("T", " ") for one in moments]


def old_ganglion(times_s=NUMBERS / 200, counter=NUMBERS % 201):
    above = ["%OpenBCI Raw EEG Data", "%Sample Rate = 200.0 Hz"]
    return table(above, counter, EEG[:, :4], np.zeros((ROWS, 3)), [one[11:] for one in dates(times_s)], separator=", ")


def late_markers():
    lines = muselsl().replace(",Marker0", "").split("\n")
    return "\n".join([lines[0], *(line.rpartition(",")[0] for line in lines[1:100]), *lines[100:]])


def emotivpro():
    names = ["Timestamp,OriginalTimestamp,EEG.Counter", *(f"EEG.{one}" for one in UNICORN), "MarkerValueInt,CQ.Fz"]
    names += [f"POW.{one}.{band}" for one in UNICORN for band in ("Theta", "Alpha", "Gamma")]
    above = ["title:a, start timestamp:1.7e9, sampling rate:eeg_128;pow_8, samples:1500", ",".join(names)]
    powers = np.where(NUMBERS % 16 == 15, "1.5", "")[:, None].repeat(24, axis=1)
    marks = np.where(MARKS, "7", "")
    return table(above, stamps_s(128), stamps_s(128), NUMBERS % 128, EEG[:, :8], marks, ZEROS + 4, powers)


def bcipy(*lsl):
    names = ",".join(["timestamp", *UNICORN, "TRG", *["lsl_timestamp"] * len(lsl)])
    return table(["daq_type,DSI-24", "sample_rate,300.0", names], NUMBERS + 1, EEG[:, :8], ZEROS, *lsl)


def unicorn(*, named=True):
    names = [f"EEG {at}" for at in range(1, 9)] + [
        f"{one} {at}" for one in ("Accelerometer", "Gyroscope") for at in "XYZ"
    ]
    above = [",".join([*names, "Battery Level,Counter,Validation Indicator,TRIG"])] * named
    held = [7 * (NUMBERS // 10 == 50)] * named
    return table(above, EEG[:, :8], EEG[:, 8:14] / 100, ZEROS + 93.3, NUMBERS + 1, ZEROS + 1, *held)


def openvibe(events="7,1.953125,0", times_s=NUMBERS / 256):
    names = ",".join(["Time:256Hz,Epoch", *UNICORN, "Event Id,Event Date,Event Duration"])
    return table([names], times_s, NUMBERS // 32, EEG[:, :8], np.where(NUMBERS == 480, events, ",,"))


def mind_monitor(rate_hz=256):
    names = [f"{kind}_{one}" for kind in ("Delta", "RAW", "HSI") for one in ("TP9", "AF7", "AF8", "TP10")]
    above, times = [",".join(["TimeStamp", *names, "Elements"])], dates(NUMBERS / rate_hz)
    lines = table(above, times, EEG[:, 4:8], EEG[:, :4], np.ones((ROWS, 4))).split("\n")
    lines.insert(501, times[500] + 13 * "," + "/Marker/7")
    lines.insert(1, times[0] + 13 * "," + "/muse/elements/blink")
    return "\n".join(lines)


def named_brainflow(electrodes):
    names = ["package", *electrodes, *(f"other_{at}" for at in range(13)), "time", "marker"]
    return ",".join(names) + "\n" + brainflow(8, 13, 250, ",")


def timed(name, stamps):
    return table([",".join([name, *UNICORN])], stamps, EEG[:, :8])


def read(folder, content, encoding="utf-8"):
    (folder / "a.csv").write_text(content, encoding)
    return read_recording(folder / "a.csv")


FILES = {
    "GUI 2": (lambda: old_gui(16, 125), 16, 125, False),
    "GUI 3": (lambda: old_gui(8, 250, end=", 12:00:01.004"), 8, 250, False),
    "GUI 3 in French": (lambda: old_gui(8, 250).replace(".", ","), 8, 250, False),
    "GUI 4": (lambda: old_gui(4, 200, ["%Number of channels = 4"], ", 12:00:01.004, 1557936889064"), 4, 200, False),
    "GUI 5.0": (lambda: gui_5("Other"), 8, 250, True),
    "GUI 6": (gui_5, 8, 250, True),
    "muselsl": (muselsl, 4, 256, True),
    "muselsl from a spreadsheet": (lambda: muselsl().replace(",", ";").replace(".", ","), 4, 256, True),
    "BrainFlow's Cyton": (lambda: brainflow(8, 13, 250), 8, 250, True),
    "BrainFlow's Daisy, with commas": (lambda: brainflow(16, 13, 125, ","), 16, 125, True),
    "BrainFlow's Muse": (lambda: brainflow(4, 1, 256), 4, 256, True),
    "BrainFlow's unknown board": (lambda: brainflow(6, 0, 500), 6, 500, True),
    "BrainFlow with electrodes' names": (lambda: named_brainflow(UNICORN), 8, 250, True),
    "BrainFlow with other names": (lambda: named_brainflow([f"input {at}" for at in range(8)]), 8, 250, True),
    "BrainFlow in ms": (lambda: table([], NUMBERS % 32, EEG[:, :8], ZEROS, 1e3 * stamps_s(256), MARKS), 8, 256, True),
    "GUI 3 with a Ganglion": (old_ganglion, 4, 200, False),
    "muselsl with a late marker column": (late_markers, 4, 256, True),
    "muselsl with a mended header": (lambda: muselsl().replace(",Marker0", ", Marker"), 4, 256, True),
    "Mind Monitor's Muse": (mind_monitor, 4, 256, True),
    "EmotivPRO": (emotivpro, 8, 128, True),
    "BciPy": (lambda: bcipy(5000 + NUMBERS / 300), 8, 300, False),
    "BciPy with no stamps": (bcipy, 8, 300, False),
    "Unicorn Recorder": (unicorn, 8, 250, True),
    "Unicorn Recorder with no names": (lambda: unicorn(named=False), 8, 250, False),
    "OpenViBE": (openvibe, 8, 256, True),
    "milliseconds from the start": (lambda: timed("timestamp", 4 * NUMBERS), 8, 250, False),
    "milliseconds by name": (lambda: timed("Time (ms)", NUMBERS), 8, 1000, False),
    "Unix microseconds": (lambda: timed("time", 17 * 10**14 + 4000 * NUMBERS), 8, 250, False),
}


@pytest.mark.parametrize("name", FILES)
def test_each_programs_file_gives_its_eeg_rate_and_markers(tmp_path, name):
    content, count, rate_hz, marked = FILES[name]
    recording = read(tmp_path, content())
    cap = identify(recording.header, recording.data)
    np.testing.assert_allclose(recording.data.samples[:, cap.indices], EEG[:, :count])
    np.testing.assert_allclose(recording.data.stamps_s, np.arange(ROWS) / rate_hz)
    assert [(round(one.onset_s * rate_hz), one.text) for one in recording.annotations] == [(500, "7")] * marked
    assert ("muse" in name.lower()) == (cap.labels == ("TP9", "AF7", "AF8", "TP10"))


@pytest.mark.parametrize(("content", "above", "lost", "rate_hz"), [(gui_5, 5, 3, 250), (muselsl, 1, 12, 256)])
def test_lost_samples_keep_their_time(tmp_path, content, above, lost, rate_hz):
    lines = content().split("\n")
    del lines[above + 400 : above + 400 + lost]
    recording = read(tmp_path, "\n".join(lines))
    assert recording.annotations[0].onset_s == pytest.approx(500 / rate_hz, abs=0.002)
    assert "missing" in recording.warnings[0]


def test_times_of_day_show_a_restart_even_across_midnight(tmp_path):
    times_s = NUMBERS / 200 + 26 * (NUMBERS >= 700)
    recording = read(tmp_path, old_ganglion(times_s, np.where(NUMBERS < 700, NUMBERS, NUMBERS - 700) % 201))
    np.testing.assert_allclose(recording.data.stamps_s, times_s)
    assert recording.warnings[0].startswith("26 s of samples are missing")


def test_a_first_row_of_zeros_does_not_hide_the_stamps_after_it(tmp_path):
    times_s = NUMBERS / 250 + 3 * (NUMBERS >= 700)
    rows = table([], COUNTER, EEG[:, :8], ["0.5,0.0,0.0"] * ROWS, 1.7e12 + 1e3 * times_s, separator=", ").split("\n")
    above = ["%OpenBCI Raw EEG Data", "%Sample Rate = 250 Hz", ",".join(["0.0"] * 13)]
    np.testing.assert_allclose(read(tmp_path, "\n".join(above + rows[1:])).data.stamps_s, times_s)


def test_each_of_openvibes_stimulations_in_a_row_has_its_own_time(tmp_path):
    marked = read(tmp_path, openvibe("33285:33025,1.88:1.9,0:0")).annotations
    assert [(round(one.onset_s, 6), one.text) for one in marked] == [(1.88, "33285"), (1.9, "33025")]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (lambda: "%STOP AT\n00001000\n" + ("0A" + ",FFF3C1,001234" * 4 + "\n") * 99, "SD card.*Convert"),
        (lambda: mind_monitor(1), "Mind Monitor's recording interval to Constant"),
        (lambda: openvibe(times_s=(NUMBERS - NUMBERS // 32 * 16) / 256), "epochs that overlap"),
        (lambda: timed("timestamp", NUMBERS), "states no rate"),
        (lambda: "time,label,code\n1.5,target,2\n2.5,other,1\n", "For an events table"),
        (lambda: late_markers().replace(f",{EEG[8, 0]:.6f},", ",1,234.5,", 1), "line 10: there are more cells"),
    ],
)
def test_a_file_that_cannot_be_read_gets_the_advice_that_fits_it(tmp_path, content, advice):
    with pytest.raises(InvadersError, match=advice):
        read(tmp_path, content())


def grouped(content, separator, thousands, decimal, decimals=6):
    """As a spreadsheet saves cells that are formatted with a separator for thousands."""

    def cell(typed):
        if not re.fullmatch(r"-?\d+\.\d+", typed):
            return typed
        shown = f"{float(typed):,.{decimals}f}".translate({ord(","): thousands, ord("."): decimal})
        return f'"{shown}"' if separator in shown else shown

    return "\n".join(separator.join(map(cell, re.split(r", ?|\t", line))) for line in content.split("\n"))


@pytest.mark.parametrize(
    ("name", "marks"),
    [
        *(("muselsl", marks) for marks in (",,.", ";.,", ",.,", ",,", ";\u202f,", ",'.")),
        *((name, marks) for name in ("GUI 6", "BrainFlow's Cyton") for marks in (",,.", "\t,.", "; ,")),
    ],
)
def test_numbers_with_a_separator_for_thousands_read_like_plain_ones(tmp_path, monkeypatch, name, marks):
    monkeypatch.setitem(globals(), "EEG", 100 * EEG)
    content = "".join(FILES[name][0]().splitlines(keepends=True)[:520])
    plain, saved = read(tmp_path, content), read(tmp_path, grouped(content, marks[0], marks[1:-1], marks[-1]))
    assert (saved.header, saved.annotations) == (plain.header, plain.annotations)
    np.testing.assert_array_equal(saved.data.samples, plain.data.samples)
    np.testing.assert_array_equal(saved.data.stamps_s, plain.data.stamps_s)


def test_a_mark_that_may_be_the_decimal_one_or_part_thousands_is_refused(tmp_path, monkeypatch):
    # A spreadsheet that is set to decimal commas takes 12.345678 for 12345678, and leaves 0.5 as text.
    lost = muselsl().replace(",", ";").replace(f";{EEG[8, 0]:.6f};", ";12.345.678;", 1)
    with pytest.raises(InvadersError, match=r'line 10: "12\.345\.678" has separators for thousands'):
        read(tmp_path, lost)
    monkeypatch.setitem(globals(), "EEG", 100 * EEG)
    with pytest.raises(InvadersError, match=r'line \d: "-?\d,\d{3}" could be -?\d{4} or'):
        read(tmp_path, grouped(old_gui(8, 250), "\t", ",", ".", decimals=0))


def test_half_a_last_row_is_dropped_and_a_word_among_the_samples_is_refused(tmp_path):
    assert len(read(tmp_path, muselsl()[:-30], "utf-16").data.samples) == ROWS - 1
    with pytest.raises(InvadersError, match='line 10: column 2 has "oops"'):
        read(tmp_path, muselsl().replace(f",{EEG[8, 0]:.6f},", ",oops,", 1))


def test_a_spoilt_stamp_moves_no_sample_and_a_column_of_notes_is_passed_over(tmp_path):
    for spoilt in ("inf", "#N/A"):
        header, first, *rows = muselsl().splitlines()
        rows = [f"{row},checked" for row in (spoilt + first[first.index(",") :], *rows)]
        recording = read(tmp_path, "\n".join([f"{header},note", *rows]))
        np.testing.assert_allclose(recording.data.samples, EEG[:, :5])
        assert recording.annotations[0].onset_s == 500 / 256


def test_a_recording_is_not_its_own_events_table(tmp_path):
    marks = np.zeros(ROWS)
    marks[::30], marks[::120] = 1, 2
    read(tmp_path, muselsl(marks))
    guessed = read_labelled(tmp_path / "a.csv")
    targets_s = [flash.onset_s for one in guessed.selections for flash in one.repetitions[0] if flash.is_target]
    assert targets_s == pytest.approx(np.arange(0, ROWS, 120) / 256)
    assert 'marker, "2", is taken as the target' in guessed.warnings[0]
    (tmp_path / "a_events.csv").write_text("onset,timestamp,trial_type\n1,1.7e9,target\n2,1.7e9,nontarget\n")
    assert find_recordings([tmp_path]) == [tmp_path / "a.csv"]
    assert [flash.onset_s for flash in read_labelled(tmp_path / "a.csv").selections[0].repetitions[0]] == [1, 2]


def test_the_boards_are_as_brainflow_describes_them():
    brainflow = pytest.importorskip("brainflow")
    load_brainflow()
    found = set()
    for number in set(brainflow.BoardIds) - {-100, -2, -3}:
        described = brainflow.BoardShim.get_board_descr(number)
        key = described.get("timestamp_channel"), described["sampling_rate"]
        if board := BRAINFLOW_BOARDS.get(key):
            found.add(key)
            assert list(board.eeg) == described["eeg_channels"]
            assert board.labels in ("", described.get("eeg_names", "").replace(",", " "))
    assert found == set(BRAINFLOW_BOARDS)


def test_a_word_in_the_first_row_does_not_make_an_electrode_a_column_of_notes(tmp_path):
    path = tmp_path / "muse.csv"
    rows = [f"{1.6e9 + row / 256:.3f},{row % 7}.5,{row % 5}.5,{row % 3}.5,resting" for row in range(512)]
    path.write_text("\n".join(["timestamps,TP9,AF7,AF8,task", *rows, ""]))
    assert read_recording(path).header.labels == ("TP9", "AF7", "AF8")
    path.write_text(path.read_text().replace(",0.5", ",about 0.5", 1))
    with pytest.raises(InvadersError, match="line 2: column 2"):
        read_recording(path)
