"""Files of MNE's formats as labs really have them."""

import gzip
import io
import struct
import zlib
from pathlib import Path

import edfio
import h5py
import mne
import numpy as np
import pybv
import pytest
from scipy.io import savemat

from invaders.analysis.diagnostics.timing import time_file
from invaders.analysis.recordings import read_any
from invaders.sources.files.events_table import NoFlashesError
from invaders.sources.files.labelled import read_labelled
from invaders.sources.files.recording import read_recording
from invaders.sources.files.xdf import read_xdf

LABELS = ["Cz", "Pz", "Oz"]
MICROVOLTS = np.random.default_rng(0).normal(0, 20, (3, 2560)).round(1)
SET = {"nbchan": 3.0, "pnts": 2560.0, "trials": 1.0, "srate": 128.0, "xmin": 0.0, "xmax": 2559 / 128}


def assert_whole(recording, labels=LABELS):
    np.testing.assert_allclose(recording.data.samples.T, MICROVOLTS, atol=0.02)
    assert (list(recording.header.labels), recording.warnings) == (labels, ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_renamed_brainvision_files_in_any_encoding(tmp_path, encoding):
    events = [{"onset": 128, "description": "yeux fermés", "type": "Comment"}]
    pybv.write_brainvision(
        data=MICROVOLTS * 1e-6, sfreq=128, ch_names=LABELS, fname_base="old", folder_out=tmp_path, events=events
    )
    (tmp_path / "old.eeg").rename(tmp_path / "né 100%.EEG")
    for suffix in (".vhdr", ".vmrk"):
        (tmp_path / f"né 100%{suffix}").write_text((tmp_path / f"old{suffix}").read_text("utf-8"), encoding)
        (tmp_path / f"old{suffix}").unlink()
    assert_whole(recording := read_recording(tmp_path / "né 100%.vhdr"))
    assert [(one.onset_s, one.text) for one in recording.annotations] == [(1.0, "Comment/yeux fermés")]


def test_a_brainvision_header_that_names_another_recordings_samples_warns(tmp_path):
    for name, gain in (("a", 1e-6), ("b", 2e-6)):
        pybv.write_brainvision(data=MICROVOLTS * gain, sfreq=128, ch_names=LABELS, fname_base=name, folder_out=tmp_path)
    (tmp_path / "b.vhdr").write_bytes((tmp_path / "a.vhdr").read_bytes())
    assert "DataFile is a.eeg" in read_recording(tmp_path / "b.vhdr").warnings[0]


def test_segmented_brainvision_is_called_epochs(tmp_path):
    pybv.write_brainvision(data=MICROVOLTS * 1e-6, sfreq=128, ch_names=LABELS, fname_base="a", folder_out=tmp_path)
    header = tmp_path / "a.vhdr"
    header.write_bytes(header.read_bytes().replace(b"DataFormat=", b"SegmentationType=MARKERBASED\nDataFormat="))
    with pytest.raises(NoFlashesError, match="holds epochs"):
        read_any(header)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_edf_notes_labels_and_units_in_either_encoding(tmp_path, encoding):
    signals = [
        edfio.EdfSignal(row, 128, label=label, physical_dimension="uV")
        for row, label in zip(MICROVOLTS, ["Cz", "Pz", "R?f"], strict=True)
    ]
    content = edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, None, "ferm??")]).to_bytes()
    for plain, accented in ((b"R?f ", "Réf"), (b"ferm??", "fermé"), (b"uV  ", "µV")):
        content = content.replace(plain, accented.encode(encoding).ljust(len(plain)))
    (tmp_path / "a.edf").write_bytes(content)
    assert_whole(recording := read_recording(tmp_path / "a.edf"), ["Cz", "Pz", "Réf"])
    assert recording.annotations[0].text.strip() == "fermé"


def test_eeglab_saved_as_matlab_7_3(tmp_path):
    def put(name, value, kind):
        stored = file.create_dataset(name, data=np.atleast_2d(value).T)
        stored.attrs["MATLAB_class"] = np.bytes_(kind)
        return stored.ref

    def put_field(name, values, kind):
        made = [[put(f"#refs#/{name.replace('/', '')}{at}", value, kind)] for at, value in enumerate(values)]
        file.create_dataset(name, data=made, dtype=h5py.ref_dtype).parent.attrs["MATLAB_class"] = np.bytes_("struct")

    with h5py.File(path := tmp_path / "a.set", "w", userblock_size=512) as file:
        for name, value in (SET | {"data": MICROVOLTS}).items():
            put(f"EEG/{name}", value, "double")
        file["EEG"].attrs["MATLAB_class"] = np.bytes_("struct")
        for name, words in (("chanlocs/labels", LABELS), ("event/type", ["target", "nontarget"])):
            put_field(f"EEG/{name}", [np.array([*map(ord, word)], "u2") for word in words], "char")
        put_field("EEG/event/latency", [129.0, 257.0], "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    assert_whole((labelled := read_labelled(path)).recording)
    assert [(one.onset_s, one.is_target) for one in labelled.selections[0].repetitions[0]] == [(1, True), (2, False)]


@pytest.mark.parametrize(
    ("name", "content"),
    [("a-epo.fif", "epochs"), ("a-ave.fif", "averages"), ("a.set", "epochs"), ("a.edf", "only annotations")],
)
def test_a_sound_file_with_no_continuous_eeg_is_called_what_it_is(tmp_path, name, content):
    path, data = tmp_path / name, MICROVOLTS.reshape(3, 128, 20)
    epochs = mne.EpochsArray(data.transpose(2, 0, 1) * 1e-6, mne.create_info(LABELS, 128, "eeg"), verbose="error")
    if name == "a.set":
        savemat(path, SET | {"data": data, "pnts": 128.0, "trials": 20.0})
    elif name == "a.edf":
        edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 30, "Awake")]).write(path)
    else:
        (epochs if "epo" in name else epochs.average()).save(path, verbose="error")
    with pytest.raises(NoFlashesError, match=f"holds {content}"):
        read_any(path)


@pytest.mark.parametrize(
    ("save", "content"),
    [
        (mne.Annotations([1], [1], ["blink"]).save, "only annotations"),
        (lambda path: mne.write_events(path, np.array([[1, 0, 1]])), "only events"),
        (mne.create_info(LABELS, 128, "eeg").save, "something else"),
        (lambda path: mne.channels.make_dig_montage({"Cz": [0, 0, 0.1]}, coord_frame="head").save(path), "electrode"),
    ],
)
def test_a_fif_file_is_told_by_its_content(tmp_path, save, content):
    with mne.use_log_level("error"):
        save(tmp_path / "a-annot.fif")
    with pytest.raises(NoFlashesError, match=f"holds {content}"):
        read_any((tmp_path / "a-annot.fif").rename(tmp_path / "b.fif"))


def test_pulses_on_biosemis_status_channel_are_markers(tmp_path):
    status = np.full(2560, 0x10FF00)
    status[:9] += 0x10000
    status[128:132] += 7
    status[256:260] += 2
    whole = {"physical_range": (-(2**23), 2**23 - 1), "digital_range": (-(2**23), 2**23 - 1)}
    signals = [edfio.BdfSignal(MICROVOLTS[0], 128, label="Cz"), edfio.BdfSignal(status, 128, label="Status", **whole)]
    edfio.Bdf(signals).write(tmp_path / "a.bdf")
    assert [(one.onset_s, one.text) for one in read_recording(tmp_path / "a.bdf").annotations] == [(1, "7"), (2, "2")]


@pytest.mark.parametrize("annotated", [False, True])
def test_timing_does_not_take_the_trigger_channel_for_the_sensor(tmp_path, annotated):
    random = np.random.default_rng(0)
    light, trigger, onsets = random.normal(0, 2e-6, 8000), np.zeros(8000), 200 + np.cumsum(random.integers(99, 199, 30))
    for at in onsets:
        trigger[at : at + 20] = 1
        light[at + 15 : at + 35] += 1e-3
    info = mne.create_info(["Light", "STI 014"], 250, ["misc", "stim"])
    raw = mne.io.RawArray([light, trigger], info, verbose="error")
    raw.set_annotations(mne.Annotations(onsets / 250, 0, "flash") if annotated else None)
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    timing = time_file(tmp_path / "a_raw.fif", None)
    assert (timing.index, timing.delay_ms) == (0, pytest.approx(60, abs=4))


def write_gdf(path, events, unit):
    """Version 1.25, as OpenViBE writes it. An event is a sample and a code."""
    head = b"GDF 1.25".ljust(184) + struct.pack("<q44xqIII", 1024, 2560, 1, 128, 3)
    fields = [label.encode().ljust(16) for label in LABELS] + [b" " * 240, unit.ljust(8) * 3]
    fields += [struct.pack("<6d6q", *[-1e3] * 3, *[1e3] * 3, *[-1000] * 3, *[1000] * 3), b" " * 240]
    fields += [struct.pack("<6i96x", 1, 1, 1, 17, 17, 17)]
    samples, codes = np.array(events).T
    table = struct.pack("<BHxI", 1, 128, len(events)) + (samples + 1).astype("<u4").tobytes()
    path.write_bytes(head + b"".join(fields) + MICROVOLTS.T.tobytes() + table + codes.astype("<u2").tobytes())


@pytest.mark.parametrize(("side", "unit", "targets"), [(6, b"uV", [8, 8]), (7, b"", [None] * 5)])
def test_an_openvibe_speller_needs_no_table(tmp_path, side, unit, targets):
    events = [(0, 32769)]
    for start in (130, 1500):
        events += [(start - 100, 33026), (start - 100, 33033)]  # the cue
        for at, group in enumerate([*range(1, 2 * side + 1)] * 2):
            label = 33285 if group in (2, 9) else 33286
            events += [(start + 24 * at, 33024 + group), (start + 24 * at + 1, label), (start + 24 * at + 9, 32780)]
    write_gdf(tmp_path / "a.gdf", events, unit)
    assert_whole((labelled := read_labelled(tmp_path / "a.gdf")).recording)
    assert [one.target for one in labelled.selections] == targets
    second = labelled.selections[0].repetitions[0][1]
    assert (second.onset_s * 128, second.is_target) == (pytest.approx(155, abs=0.01), True)


def gdf_2(version, *, records=2560, third_header=b"", unit=4275, table=b""):
    """Cz and Pz are doubles, and Oz is whole tenths of its unit. The patient's name is in an old code page."""
    third_header += bytes(-len(third_header) % 256)
    duration = struct.pack("<d", 1 / 128) if version > 2.2 else struct.pack("<II", 1, 128)
    head = f"GDF {version:.2f}X Hélène".encode("latin-1").ljust(184, b"\0")
    head += struct.pack("<H50xq8sH2x", 4 + len(third_header) // 256, records, duration, 3)
    highest = 1.0 if unit == 4274 else 1e3
    fields = [label.encode().ljust(16, b"\0") for label in LABELS] + [bytes(86 * 3), struct.pack("<3H", *[unit] * 3)]
    fields += [struct.pack("<12d", *[-highest] * 3, *[highest] * 3, -1e3, -1e3, -1e4, 1e3, 1e3, 1e4), bytes(240)]
    fields += [struct.pack("<6i96x", 1, 1, 1, 17, 17, 3), third_header]
    return head + b"".join(fields + [struct.pack("<ddh", *row[:2], round(10 * row[2])) for row in MICROVOLTS.T]) + table


@pytest.mark.parametrize(
    "content",
    [gdf_2(2.2), gdf_2(2.22, unit=4274), gdf_2(2.51, records=-1), gdf_2(2.1, third_header=b"\x03\x02\0\0A\0", unit=0)],
    ids=["2.20", "2.22 in millivolts", "never stopped", "third header and no unit"],
)
def test_gdf_2_with_no_events(tmp_path, content):
    (tmp_path / "a.gdf").write_bytes(content)
    assert_whole(recording := read_recording(tmp_path / "a.gdf"))
    assert (recording.header.rate_hz, recording.annotations) == (128, ())


def test_gdf_1_with_no_events(tmp_path):
    write_gdf(tmp_path / "a.gdf", [(0, 1)], b"uV")
    (tmp_path / "b.gdf").write_bytes((tmp_path / "a.gdf").read_bytes()[:-14])
    assert_whole(read_recording(tmp_path / "b.gdf"))


def test_gdf_events_have_their_own_rate_and_the_names_in_the_third_header(tmp_path):
    names = b"\x03\x02\0\0A\0" + b"\x01\x0d\0\0\0Rest\0Target\0"
    table = struct.pack("<BHxf2I2H2H2I16x", 7, 2, 1000, 1501, 3001, 2, 768, 0, 0, 250, 500)
    (tmp_path / "a.gdf").write_bytes(gdf_2(2.51, third_header=names, table=table))
    events = [(one.onset_s, one.duration_s, one.text) for one in read_recording(tmp_path / "a.gdf").annotations]
    assert events == [(1.5, 0.25, "Target"), (3.0, 0.5, "768")]


def test_a_gdf_that_is_cut_short_is_read_as_far_as_it_goes(tmp_path):
    (tmp_path / "a.gdf").write_bytes(gdf_2(2.22)[: -18 * 1280 + 5])
    assert "holds 10 s of the 20 s" in read_recording(tmp_path / "a.gdf").warnings[0]


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
@pytest.mark.parametrize("padding", [b"\0\0", b"\0?", b"  "])
def test_edf_fields_with_any_padding_and_units_in_any_spelling(tmp_path, suffix, padding):
    file, signal = (edfio.Edf, edfio.EdfSignal) if suffix == "edf" else (edfio.Bdf, edfio.BdfSignal)
    signals = [
        signal(row * gain, 128, label=label, physical_dimension=unit)
        for row, label, unit, gain in zip(MICROVOLTS, LABELS, ["uV", "mv", "nanoVolt"], [1, 1e-3, 1e3], strict=True)
    ]
    content = file(signals, annotations=[edfio.EdfAnnotation(1, None, "Note")]).to_bytes()
    stream = io.BytesIO(content)
    widths = [8, 80, 80, 8, 8, 8, 44, 8, 8, 4, *np.repeat([16, 80, 8, 8, 8, 8, 8, 80, 8, 32], 4)]
    fields = [((stream.read(width).rstrip() or b"-") + padding * 40)[:width] for width in widths]
    (tmp_path / f"a.{suffix}").write_bytes(b"".join(fields) + stream.read())
    assert_whole(recording := read_recording(tmp_path / f"a.{suffix}"))
    assert [one.text for one in recording.annotations] == ["Note"]


@pytest.mark.parametrize("compress", [gzip.compress, zlib.compress])
def test_xdfz_as_pyxdf_and_as_matlab_take_it(tmp_path, compress):
    plain = Path(__file__).parents[2] / "analysis/evaluation/labrecorder.xdf"
    packed, counts = compress(plain.read_bytes()), [len(one.stamps_s) for one in read_xdf(plain)]
    (tmp_path / "a.xdfz").write_bytes(packed)
    assert [len(one.stamps_s) for one in read_xdf(tmp_path / "a.xdfz")] == counts
    (tmp_path / "a.xdfz").write_bytes(packed[: len(packed) // 2])
    assert read_xdf(tmp_path / "a.xdfz")[0].damaged
