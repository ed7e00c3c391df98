"""The manual's commands run as written, on simulated files with the names that it uses."""

import dataclasses
import re
import shlex
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import dosetrace as dt
from dosetrace.simulate._saving import save_sound, save_text
from dosetrace.studies._pills import simulate as simulate_pills
from dosetrace.studies._template import save_rows, write_cohort

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These need a sound device, a cluster or a download, and have tests of their own.
ONLY_PARSED = ("--live", "arecord", "--scheduler", "dosetrace accuracy")


def commands_of(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    return [x for x in "".join(blocks).splitlines() if re.match(r"(.*\| )?dosetrace ", x)]


def save_labels(path, events):
    save_rows(path, [{"start_s": e.start_s, "end_s": e.end_s, "kind": e.kind} for e in events])


def hearts(folder):
    for seed, names in enumerate((("ecg", "a", "day"), ("b", "sober"))):
        day = dt.simulate.day(0.5, doses=[dt.simulate.Dose(900)], episodes=[], fs=64, seed=seed)
        for name in names:
            save_text(folder / f"{name}.csv", ["ecg"], day.ecg, day.fs)
            save_labels(folder / f"{name}-doses.csv", [dt.Event("cocaine", 960, 1800, 1)])
    save_text(folder / "heart_rate.csv", ["heart_rate"], 60 / day.rr_s[::10], 0.1)
    save_text(folder / "steps.csv", ["steps"], np.arange(30.0) % 7, 1 / 60)
    dt.simulate.archive(folder / "study", 1, format="edf")
    shutil.copy(next(folder.glob("study/*/*.edf")), folder / "record.edf")


def chests(folder):
    chest_mm = dt.simulate.breathing(20, 20)
    save_text(folder / "belt.csv", ["belt"], chest_mm, 20)
    save_sound(folder / "night.wav", dt.simulate.sonar(chest_mm, 20), 48_000)


def wrists(folder):
    made = dt.simulate.smoking(900, 20, cigarettes_s=[60])
    for name, rows in {"wrist": made.accel, "accel": made.accel, "gyro": made.gyro}.items():
        save_text(
            folder / f"{name}.csv",
            [f"{'gyro' if name == 'gyro' else 'accel'}_{x}" for x in "xyz"],
            rows,
            20,
        )
    save_labels(folder / "puffs.csv", [event for event in made.events if event.kind == "puff"])

    made = dt.simulate.wrists(300, pills_s=[40, 120, 200])
    for name, rows in zip(("left", "right"), np.hsplit(made.accel, 2), strict=True):
        save_text(folder / f"{name}.csv", [*"xyz"], rows, 20)
    save_labels(folder / "marks.csv", made.events)
    both = [f"{side}_{axis}" for side in ("left", "right") for axis in "xyz"]
    stamped = np.column_stack(
        [datetime(2024, 5, 1, 8).timestamp() + np.arange(6000) / 20, made.accel]
    )
    np.savetxt(
        folder / "week.csv", stamped, "%.3f", ",", header=",".join(["time", *both]), comments=""
    )
    cut = dt.simulate.gestures(1, 3, kinds=["pill", "drink"])
    for index, (sample, kind) in enumerate(zip(cut.samples, cut.kinds, strict=True)):
        (folder / "cuts" / kind).mkdir(parents=True, exist_ok=True)
        np.savetxt(folder / f"cuts/{kind}/{index}.csv", sample, "%.3f", ",")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for make in (hearts, chests, wrists):
        make(folder)
    write_cohort(folder / "cohort", "pills", simulate_pills, 2, 0, False)
    return folder


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.name
)
def test_commands_run(page, files, run, tmp_path, monkeypatch):
    if not any("simulate" in command for command in commands_of(page)):
        shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for command in commands_of(page):
        arguments = shlex.split(command.partition("dosetrace ")[2], comments=True)
        run(*arguments, *["--help"] * any(each in command for each in ONLY_PARSED))


@pytest.mark.parametrize("name", ["cocaine", "overdose", "smoking", "pills"])
def test_page_gives_every_parameter_with_its_default(name):
    section = (ROOT / f"docs/{name}.md").read_text("utf-8").split("## Parameters")[1].split("##")[0]
    listed = {}
    for names, values in re.findall(r"^\| (`.*`) \| (.*?) \|", section, re.MULTILINE):
        for key, value in zip(names.split(", "), values.split(", "), strict=True):
            listed[key.strip("`")] = None if value == "None" else pytest.approx(float(value), 2e-3)
    assert dataclasses.asdict(getattr(dt, name).Params()) == listed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = (
            re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else [""]
        )
        assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]
