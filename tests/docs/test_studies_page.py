"""docs/studies.md, as written and on a fast clock, and what it leaves behind."""

import csv
import json
import os
import shutil
import subprocess
import tomllib

import pandas
import pytest

from tests.in_process import invoke
from tests.manual import ROOT, blocks_of
from tests.studies import hurried

pytestmark = pytest.mark.long

CONDITIONS = ["50 ms", "80 ms", "110 ms"]


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    """The reader's folder, and the names that the page's Python defines."""
    folder, names = tmp_path_factory.mktemp("reader"), {}
    shutil.copytree(ROOT / "examples", folder / "examples")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("INVADERS_HOME", str(folder / "home"))
        for block in (block for block in blocks_of("studies", "sh", "python") if block.runs):
            if block.language == "python":
                exec(block.text, names)
                continue
            for _, *arguments in block.lines():
                with hurried(refresh_hz=25.0, drawn=False):
                    invoke(*arguments)
    return folder, names


def test_the_page_shows_the_protocol_that_is_shipped():
    shipped = (ROOT / "examples" / "flash-duration.toml").read_text(encoding="utf-8")
    assert tomllib.loads(blocks_of("studies", "toml")[0].text) == tomllib.loads(shipped)


def test_python_gets_the_reports_table_and_every_flash(reader):
    folder, names = reader
    table, saved = names["table"], pandas.read_csv(folder / "pilot.csv")
    assert list(table.participant + "/" + table.condition) == [f"P0{n}/{one}" for n in "1234" for one in CONDITIONS]
    assert list(table.block) == [1, 2, 3, 3, 1, 2, 2, 3, 1, 3, 2, 1]
    assert list(table.flash_ms) == pytest.approx([40, 80, 120] * 4, abs=1)
    assert set(table.repetitions) == {4}
    assert list(table.age[::3]) == [24, 31, 27, 45]
    pandas.testing.assert_frame_equal(
        table.select_dtypes("number"), saved[table.select_dtypes("number").columns], check_dtype=False, rtol=1e-4
    )
    assert names["epochs"].metadata.groupby("condition").size().to_dict() == dict.fromkeys(CONDITIONS, 48)
    assert [names["grand_averages"][one].nave for one in CONDITIONS] == [4, 4, 4]


def test_the_export_is_valid_bids_with_conditions_people_and_credit(reader, tool):
    root = reader[0] / "pilot-bids"
    command = [tool("bids-validator-deno"), root, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"})
    assert [issue for issue in json.loads(done.stdout)["issues"]["issues"] if issue["severity"] == "error"] == []
    for run, condition in enumerate(("80 ms", "110 ms", "50 ms"), 1):
        [events] = root.glob(f"sub-P02/ses-01/eeg/*_run-0{run}_events.tsv")
        rows = csv.DictReader(events.read_text().splitlines(), delimiter="\t")
        assert [row["condition"] for row in rows if row["trial_type"].endswith("target")] == [condition] * 48
    assert (root / "participants.tsv").read_text().splitlines()[:3:2] == [
        "participant_id\tage\thandedness\tgroup",
        "sub-P02\t31\tleft\tnovices",
    ]
    described = json.loads((root / "dataset_description.json").read_bytes())
    assert [described[key] for key in ("Name", "Authors", "License")] == [
        "flash duration",
        ["Example Lab"],
        "CC-BY-4.0",
    ]


def test_the_report_reads_in_a_browser(reader, page):
    folder, names = reader
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto((folder / "pilot.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert complaints == []
    assert page.inner_text("#size") == "4 participants · 3 conditions · 12 sessions"
    assert "Simulated EEG" in page.inner_text(".warning")
    assert page.locator("#means tr").first.locator("th").all_inner_texts()[1:] == CONDITIONS
    aucs = page.locator("#means tr", has_text="AUC").locator("b").all_inner_texts()
    assert list(map(float, aucs)) == pytest.approx(
        list(names["table"].groupby("condition").auc.mean()[CONDITIONS]), abs=6e-4
    )
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
