import dataclasses
import re

import mne
import pytest

from benchmarks.label_fit import rebuilt, shifted
from invaders.analysis.evaluation.label_fit import label_warnings
from invaders.errors import InvadersError
from invaders.sources.files.labelled import read_labelled
from tests.in_process import invoke, invoke_json
from tests.simulation import write_recording

SMALL = {"selections": 4, "rate_hz": 128.0}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return read_labelled(write_recording(tmp_path_factory.mktemp("sound"), **SMALL))


def numbers(warnings):
    (said,) = warnings
    return [float(one) for one in re.findall(r"([-+]\d+\.\d) s", said)]


@pytest.mark.parametrize("delay_s", [-0.05, 0.0, 0.25])
def test_a_delay_that_a_set_up_may_have_is_no_fault(sound, delay_s):
    assert label_warnings(shifted(sound, -delay_s)) == []


@pytest.mark.parametrize("shift_s", [-1.0, 0.9, 3.5])
def test_a_shift_is_named_unless_the_user_gave_it(sound, shift_s):
    assert numbers(label_warnings(shifted(sound, -shift_s))) == pytest.approx([shift_s], abs=0.2)
    assert label_warnings(shifted(sound, -shift_s), shift_s) == []


def test_a_cut_in_the_middle_is_found(sound):
    assert numbers(label_warnings(shifted(sound, 2.0, from_s=46))) == pytest.approx([0, -2], abs=0.2)


def test_another_recordings_labels_fit_nowhere(sound, tmp_path):
    other = read_labelled(write_recording(tmp_path, seed=1, **SMALL))
    assert "at no delay" in label_warnings(dataclasses.replace(sound, selections=other.selections))[0]


def test_swapped_labels_are_called_so_with_a_grid_or_without(sound, tmp_path):
    swapped = rebuilt(sound, lambda run: (dataclasses.replace(one, is_target=not one.is_target) for one in run))
    assert ["swapped" in one for one in label_warnings(swapped)] == [True]
    path, table = write_recording(tmp_path, selections=1, repetitions=2), tmp_path / "sub-01_events.tsv"
    table.write_text(table.read_text().replace("\ttarget", "\tNonTarget").replace("nontarget", "target"))
    with pytest.raises(InvadersError, match="swapped"):
        read_labelled(path)


@pytest.mark.long
def test_evaluate_and_db_build_name_a_crop(tmp_path):
    path = write_recording(tmp_path, selections=2, rate_hz=128.0)
    mne.io.read_raw(path, preload=True, verbose="error").crop(1.5).save(path, overwrite=True, verbose="error")
    cure = "first 1.5 s were cropped: subtract"
    assert cure in invoke_json("evaluate", path)["recordings"][0]["warnings"][0]
    whole = write_recording(tmp_path, "sub-02", seed=1, selections=2, rate_hz=128.0)
    assert cure in " ".join(invoke("db", "build", path, whole, "--out", tmp_path / "a.npz").stderr.split())
