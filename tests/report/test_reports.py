import json
from html.parser import HTMLParser

import numpy as np
import pytest

import dosetrace as dt
from dosetrace.simulate._saving import save_sound, save_text

MARKUP = '<img src=x onerror="alert(1)">$\\no$'


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags, self.links = "", [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "srcset", "href")]

    def handle_data(self, data):
        self.text += data

    @property
    def stands_alone(self):
        inside = all(link.startswith(("data:image/png;", "#")) for link in self.links)
        return inside and not {"script", "link"} & set(self.tags) and "url(" not in self.text


@pytest.fixture
def trace(tmp_path):
    values = dt.simulate.breathing(100, 10, holds=[(70, 15)])
    save_text(tmp_path / "belt.csv", ["respiration"], values, 10)
    return tmp_path / "belt.csv"


def test_recordings_json_gives_its_picture_and_says_it_is_simulated(run, trace, tmp_path):
    run("overdose", trace, "-o", tmp_path / "night.json")
    run("report", tmp_path / "night.json", "--title", MARKUP)
    report = Report(tmp_path / "night.html")
    assert report.stands_alone
    assert report.tags.count("img") == 1
    assert all(
        x in report.text for x in (MARKUP, "1 apnea", "Simulated data.", "not a medical device")
    )


def test_file_without_the_mark_is_real_unless_the_user_says_otherwise(run, trace, tmp_path):
    trace.write_text(trace.read_text().removeprefix("# simulated\n"))
    run("overdose", trace, "-o", tmp_path / "night.parquet")
    for flags, said in (([], "Real data."), (["--data", "semi-synthetic"], "Semi-synthetic data")):
        run("report", tmp_path / "night.parquet", *flags)
        assert all(x in Report(tmp_path / "night.html").text for x in (said, "apnea"))


def test_simulated_sound_is_known_as_such(run, tmp_path):
    save_sound(tmp_path / "a.wav", np.zeros(4800), 48_000)
    assert (
        json.loads(run("overdose", tmp_path / "a.wav", "--format=json")[0])["data"] == "simulated"
    )


def test_results_in_memory_claim_nothing_about_their_data(tmp_path):
    dt.io.write_events(tmp_path / "events.json", [dt.Event(MARKUP, 1, 2, 3, {MARKUP: MARKUP})])
    results = {MARKUP: dt.cocaine.detect([], 100), "own": tmp_path / "events.json"}
    dt.report.write(results, tmp_path / "both.html")
    report = Report(tmp_path / "both.html")
    assert report.stands_alone
    assert all(x in report.text for x in ("Nothing could be judged", "Nothing in this result says"))


@pytest.mark.parametrize("format", ["wfdb", "edf"])
def test_archive_is_shown_as_participants_by_days(run, tmp_path, format):
    dt.simulate.archive(tmp_path / "study", 6, participants=1, day_hours=3, format=format)
    (tmp_path / "study/p001").rename(tmp_path / "study/a&lt;b")
    out = tmp_path / "out"
    run(
        "archive",
        tmp_path / "study",
        "--detector=cocaine",
        "-o",
        out,
        "--workers=1",
        "--plot",
        out / "a.png",
    )
    run("report", out)
    report, html = Report(out / "report.html"), (out / "report.html").read_text("utf-8")
    assert all(
        x in report.text for x in ("a&lt;b", "on 2 days of 1 participant", "Simulated data.")
    )
    assert (html.count("h judged"), html.count("<b>1</b>")) == (2, 1)
    assert (out / "a.png").stat().st_size


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,ecg\n0,1\n", "it is no result"),
        ('{"format": "dosetrace.cocaine", "version": 2}', "newer dosetrace"),
        ('{"format": "dosetrace.cocaine", "version": 1, "events": [3]}', "damaged"),
        ('{"format": "dosetrace.study", "version": 1', "damaged"),
    ],
)
def test_what_is_no_result_gets_one_message(run, tmp_path, content, message):
    (tmp_path / "x.json").write_text(content)
    assert message in run("report", tmp_path / "x.json", status=2)[1]
    assert not (tmp_path / "x.html").exists()
