import shutil

import pandas as pd
import pytest

import dosetrace as dt

FEWEST = {"cocaine-recovery": 2, "cocaine-morphology": 2, "overdose": 4, "smoking": 2, "pills": 2}


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    results = {}

    def of(name):
        if name not in results:
            out = tmp_path_factory.mktemp(name)
            results[name] = dt.studies.run(
                name, None, out, simulated=True, participants=FEWEST[name]
            )
        return results[name]

    return of


@pytest.fixture
def changed(studied, tmp_path):
    """A copy of a simulated cohort, with one of its tables changed."""

    def make(name, change, table="recordings.csv"):
        cohort = shutil.copytree(studied(name).out / "cohort", tmp_path / "cohort")
        change(pd.read_csv(cohort / table, dtype=str)).to_csv(
            cohort / table, index=False, na_rep="NA"
        )
        return cohort

    return make


def figures(result, table="summary"):
    frame = result.to_pandas(table)
    return frame.set_index(frame.columns[0])


@pytest.mark.parametrize("name", FEWEST)
def test_study_leaves_tables_pictures_and_a_report(studied, name):
    result = studied(name)
    assert result.data == "simulated"
    assert {path.stem for path in result.out.glob("*.csv")} == set(result.tables)
    assert result.report.read_text("utf-8").count("<img") == len([*result.out.glob("*.png")]) > 0
    summary = pd.read_csv(result.out / "summary.csv")
    assert summary.default.notna().any()
    assert summary.published.notna().any()


def test_recovery_labels_days_and_learns_constants(studied):
    result = studied("cocaine-recovery")
    days = result.to_pandas("days").query("setting == 'field'")
    assert [*days.label] == ["potential use"] * 3 + ["free"] * 3
    assert figures(result, "constants").minutes.between(1, 90).all()
    assert "Of 7 uses of cocaine, 7 scored." in result.notes


def test_morphology_has_nine_sets_by_four_tasks(studied):
    result = studied("cocaine-morphology")
    for protocol in ("within_subjects", "between_subjects"):
        assert result.to_pandas(protocol).pivot(index="features", columns="task").default.shape == (
            9,
            4,
        )
    # That session comes over two hours after the baseline, by when the shape has drifted.
    assert figures(result).default["AUC within subjects, 32 mg"] > 0.8


def test_overdose_agrees_with_its_reference(studied):
    result = studied("overdose")
    default = figures(result).default
    assert default["Apnea: sensitivity, %"] == default["Apnea: specificity, %"] == 100
    assert default["Rate: precision (SD), a minute"] < 1
    assert 10 < figures(result, "time_to_detection").default["Apnea: after its onset, s"] < 13


def test_overdose_sweeps_are_kept_apart_and_a_silent_session_is_a_miss(changed, tmp_path):
    def change(rows):
        rows["split"] = ["development", "", "test", "test"]
        rows.loc[1, ["sweep", "level"]] = "noise", "<b>"
        return rows

    cohort = changed("overdose", change)
    audio = cohort / "p04/session.wav"
    audio.write_bytes((content := audio.read_bytes())[:200] + bytes(len(content) - 200))
    result = dt.studies.run("overdose", cohort, tmp_path / "out")
    default = figures(result).default
    assert (default["Apnea: sensitivity, %"], default["Sessions mostly unseen"]) == (0, 1)
    assert [*result.to_pandas("sweeps").level] == ["<b>"]
    assert "<b>" not in result.report.read_text("utf-8")


def test_smoking_counts_only_the_test_participant(studied):
    result = studied("smoking")
    tested = result.to_pandas("split").query("split == 'test'").participant
    assert [*figures(result, "cigarettes").marked.items()] == [(*tested, 6), ("All", 6)]
    assert figures(result, "agreement").second_observer.between(80, 100, inclusive="neither").all()


def test_smoking_leaves_out_a_session_that_was_not_worn(changed, studied, tmp_path):
    tested = studied("smoking").to_pandas("split").query("split == 'test'").participant.item()
    flat = pd.DataFrame(
        [{"participant": tested, "files": "flat.csv", "labels": "none.csv", "mood": "?"}]
    )
    cohort = changed("smoking", lambda rows: pd.concat([rows, flat]))
    wrist = pd.read_csv(cohort / "p01/wrist.csv", comment="#", index_col=0)
    (0 * wrist[:40_000]).to_csv(cohort / "flat.csv")
    (cohort / "none.csv").write_text("start_s,end_s,kind\n")
    result = dt.studies.run("smoking", cohort, tmp_path / "out")
    assert figures(result).equals(figures(studied("smoking")))
    assert all(
        each in " ".join(result.notes) for each in ("In line 4, the watch", "not read: mood")
    )
    assert result.data == "mixed"


def test_pills_learn_nothing_from_the_test_labels(changed, studied, tmp_path, run):
    tested = studied("pills").to_pandas("split").query("split == 'test'").participant.item()

    def swap(rows):
        own = rows.participant == tested
        rows.loc[own, "label"] = rows.label[own].map({"pill": "other", "other": "pill"})
        return rows

    out = tmp_path / "out"
    run("study", "pills", changed("pills", swap), "-o", out, "--data=real", "--plot", out / "a.svg")
    before, after = studied("pills").to_pandas("axes"), pd.read_csv(out / "axes.csv")
    for method in ("default", "paper_method"):
        assert [*after[f"{method}_true_positive_rate"]] == [*before[f"{method}_false_alarm_rate"]]
    run("report", out, "-o", tmp_path / "again.html")
    assert all(
        "Real data." in x.read_text("utf-8") for x in (out / "report.html", tmp_path / "again.html")
    )


def with_cell(column, value):
    return lambda rows: rows.assign(
        **{column: [rows.get(column, [""])[0], *[value] * (len(rows) - 1)]}
    )


@pytest.mark.parametrize(
    ("name", "table", "change", "message"),
    [
        ("pills", "recordings", with_cell("files", "gone.csv"), "line 3: there is no file"),
        ("pills", "recordings", with_cell("label", "pil"), "line 3: unknown label 'pil'"),
        ("pills", "recordings", with_cell("label", "pill"), "lines 2-41: one class only"),
        ("pills", "recordings", lambda x: x[:20], "lines 2-21: a study needs a participant"),
        ("pills", "recordings", lambda x: x.iloc[[0, 1, 0]], "line 4: line 2 has the same"),
        ("pills", "recordings", with_cell("participant", "P01"), "line 3: line 2 spells"),
        ("pills", "recordings", lambda x: x.iloc[[0, 0]].assign(start_s=["", "0"]), "overlaps it"),
        ("cocaine-recovery", "recordings", with_cell("start", "2024-01-01"), "the time of day"),
        ("pills", "recordings", lambda x: x.drop(columns="label"), "must have a row of headings"),
        (
            "cocaine-morphology",
            "recordings",
            with_cell("session", "high"),
            "line 3: unknown session",
        ),
        ("cocaine-morphology", "recordings", lambda x: x[1:], "lines 2-5: one class only: p01"),
        (
            "cocaine-recovery",
            "urine",
            with_cell("result", "?"),
            "urine.csv, line 3: unknown result",
        ),
        ("cocaine-recovery", "uses", with_cell("participant", "x"), "line 3: unknown participant"),
        (
            "cocaine-recovery",
            "uses",
            with_cell("time", "1/2/2024 8:00"),
            "line 3: time must be like",
        ),
        (
            "cocaine-recovery",
            "urine",
            lambda x: x.assign(result="negative"),
            "lines 7-12: one class only",
        ),
        ("overdose", "recordings", with_cell("reference", "gone.csv"), "line 3: there is no file"),
        ("overdose", "recordings", lambda x: x[::2], "lines 2-3: one class only"),
        (
            "smoking",
            "p02/labels",
            with_cell("kind", "pff"),
            "labels.csv, line 3: unknown kind 'pff'",
        ),
        ("smoking", "p02/labels", lambda x: x.assign(kind="other"), "line 3: one class only"),
    ],
)
def test_faulty_cohort_gets_the_row_and_the_cause(
    changed, run, tmp_path, name, table, change, message
):
    cohort = changed(name, change, f"{table}.csv")
    assert message in run("study", name, cohort, "-o", tmp_path / "out", status=2)[1]
    assert not [*(tmp_path / "out").iterdir()]


def test_nothing_of_the_users_is_replaced(tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(dt.InputError, match="is not from a study"):
        dt.studies.run("pills", None, tmp_path, simulated=True)
    with pytest.raises(dt.InputError, match="in the way of a simulated cohort"):
        dt.studies.run("pills", tmp_path, tmp_path / "out", simulated=True)
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_same_command_again_gives_the_same_files(studied):
    out = studied("pills").out
    with pytest.raises(dt.InputError, match="is not from a study of smoking"):
        dt.studies.run("smoking", None, out, simulated=True)
    (out / "mine.json").write_text("{}")
    before = (out / "study.json").read_bytes()
    dt.studies.run("pills", None, out, simulated=True, participants=2)
    assert (out / "study.json").read_bytes() == before
