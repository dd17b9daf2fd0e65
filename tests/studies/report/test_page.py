import html
import re
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import studies
from simcore.batch.manifest import read_manifest, study_hash
from simcore.errors import InputError
from studies.examples import bundled
from studies.kinds import reporting
from studies.kinds.decision import report as decision
from studies.kinds.reporting import write_report
from studies.kinds.study import read_study
from studies.presentation.figure_files import rendered
from studies.presentation.figure_style import house_style, short_labels
from studies.presentation.picture import Picture
from studies.report import page
from studies.report.content import Report
from studies.report.study_text import as_toml, with_seed


def block(path, name):
    return html.unescape(re.search(f'<pre id="{name}">(.*?)</pre>', path.read_text("utf-8"), re.DOTALL)[1])


def svg_texts(content):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(content).findall(".//{*}text")]


@pytest.fixture
def blank_figures(monkeypatch):
    def use(*names):
        report = Report("Why?", [Picture(name, "Nothing.", Figure((1, 1))) for name in names])
        monkeypatch.setattr(decision, "report", lambda results: report)

    use("plain")
    return use


def test_the_command_writes_every_section(command, prior_quality):
    result = command("report", prior_quality.folder)
    assert (result.exit_code, result.stderr) == (0, "")
    text = Path(result.stdout.strip()).read_text("utf-8")
    manifest = read_manifest(prior_quality.folder)
    for part in (
        "each of 22 policies",
        "50.7% of the time with 11 tests",
        "The Wald bound",
        "computed exactly",
        manifest.study_hash,
    ):
        assert part in text
    assert text.count("Decision table: ") == 22
    assert manifest.report_files == [
        *(
            f"figures/{name}.{e}"
            for name in ("consumer-risk", "decisions-against-n", "no-decision-against-n")
            for e in ("png", "svg")
        ),
        "report.html",
    ]
    assert all((prior_quality.folder / name).stat().st_size > 10_000 for name in manifest.report_files)


def test_the_command_says_when_there_are_no_results(command):
    result = command("report", "nowhere")
    assert result.exit_code == 2
    assert "not a result folder" in result.stderr


def test_the_study_on_the_page_is_the_same_study(awkward, blank_figures, tmp_path):
    (tmp_path / "again.toml").write_text(block(write_report(awkward), "study"), encoding="utf-8")
    again = studies.run(tmp_path / "again.toml", out=tmp_path / "again", report=False)
    assert read_manifest(again.folder).study_hash == awkward.manifest.study_hash


@pytest.mark.parametrize("example", sorted(bundled()))
def test_every_example_resolves_to_a_study_file_that_stands_alone(example, tmp_path):
    resolved = read_study(example).resolved
    (tmp_path / "again.toml").write_text(as_toml(resolved), encoding="utf-8")
    assert study_hash(read_study(tmp_path / "again.toml").resolved) == study_hash(resolved)


def test_a_long_study_is_abridged_and_runs_from_the_manifest(run, blank_figures, monkeypatch):
    monkeypatch.setattr(page, "_LONGEST_STUDY", 4000)
    results = run(n=list(range(1, 2000)))
    path = write_report(results)
    assert block(path, "study").endswith("\n...")
    monkeypatch.chdir(results.folder)
    exec(block(path, "rerun"), {})
    assert read_manifest(Path("rerun")).study_hash == results.manifest.study_hash


SCALARS = (
    st.text()
    | st.booleans()
    | st.integers(-(2**63), 2**63 - 1)
    | st.floats(allow_nan=False, allow_infinity=False)
)
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=15
)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.text(), VALUES, max_size=4))
def test_any_study_survives_as_toml(study):
    assert tomllib.loads(as_toml(study)) == study


def test_a_drawn_seed_goes_beside_replicates():
    assert with_seed({"replicates": 9}, 5) == {"replicates": 9, "seed": 5}
    assert with_seed({"coverage": {"replicates": 9}}, 5) == {"coverage": {"replicates": 9, "seed": 5}}
    untouched = {"replicates": 9, "seed": 0, "components": {"replicates": {"alpha": 1}}}
    assert with_seed(untouched, 5) == untouched


def test_labels_stay_text_in_figures_whatever_the_users_settings(awkward, awkward_labels, caplog):
    with matplotlib.rc_context({"text.usetex": True, "font.family": "No Such Font", "savefig.dpi": 5}):
        write_report(awkward)
    figures = awkward.folder / "figures"
    texts = svg_texts((figures / "decisions-against-n.svg").read_bytes())
    assert {*awkward_labels[:4], awkward_labels[5]} <= set(texts)
    assert max(map(len, texts)) < 80
    assert int.from_bytes((figures / "decisions-against-n.png").read_bytes()[16:20]) > 1000
    assert caplog.records == []


def test_labels_that_are_cut_stay_apart():
    labels = [f"{'a' * 50}{middle}{'b' * 50}" for middle in "xy"]
    for lines in (1, 2):
        short = short_labels(labels, 30, lines=lines)
        assert short[0] != short[1]
        assert [max(map(len, label.split("\n"))) <= 30 for label in short] == [True, True]


def test_log_ticks_are_plain_numbers():
    with house_style():
        figure = Figure()
        figure.subplots().set(xscale="log", xlim=(1e-6, 1e-3), yscale="log", ylim=(200, 600))
        texts = svg_texts(rendered(figure)["svg"])
    assert texts == ["1e-6", "1e-5", "0.0001", "0.001", "200", "300", "400", "600"]


def test_file_names_are_safe_and_distinct(run, blank_figures):
    blank_figures("../Up", "up", "UP?", "NUL", "\u8a66", "", "Pr\u00fcfung", "x" * 300)
    results = run()
    write_report(results)
    stems = {"up", "up-2", "up-3", "figure-nul", "figure", "figure-2", "prufung", "x" * 60}
    written = {f"figures/{path.name}" for path in (results.folder / "figures").iterdir()}
    assert written == {f"figures/{stem}.{ending}" for stem in stems for ending in ("png", "svg")}
    assert set(read_manifest(results.folder).report_files) == {*written, "report.html"}


def test_a_users_figure_is_kept(run, blank_figures):
    results = run()
    figures = results.folder / "figures"
    figures.mkdir()
    (figures / "Plain.svg").write_text("mine")
    for _ in range(2):
        write_report(results)
        assert {path.name for path in figures.iterdir()} == {"Plain.svg", "plain-2.png", "plain-2.svg"}
    assert (figures / "Plain.svg").read_text() == "mine"


@pytest.mark.parametrize("name", ["report.html", "figures"])
def test_a_users_file_in_the_way_stops_the_report(run, name):
    results = run()
    (results.folder / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name} is a file that simcore did not write"):
        write_report(results)
    assert (results.folder / name).read_text() == "mine"
    assert read_manifest(results.folder).report_files == []


def test_no_page_is_left_if_a_figure_cannot_be_written(run, blank_figures, monkeypatch):
    results, write_bytes = run(), Path.write_bytes

    def fill_the_disk(path, content):
        write_bytes(path, content[:10])
        if content.startswith(b"<?xml"):
            raise OSError("no space")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="no space"):
        write_report(results)
    assert not (results.folder / "report.html").exists()
    assert [path.name for path in (results.folder / "figures").iterdir()] == ["plain.png"]


def test_a_repeated_run_writes_the_report_only_if_some_of_it_is_missing(run, blank_figures, monkeypatch):
    results, written = run(), []
    write_report(results)
    monkeypatch.setattr(reporting, "write_report", written.append)
    studies.run(results.study, out=results.folder)
    assert not written
    (results.folder / "figures" / "plain.svg").unlink()
    studies.run(results.study, out=results.folder)
    assert len(written) == 1


def test_the_page_repeats_a_simulation_that_drew_its_own_seed(run, blank_figures, tmp_path):
    results = run(method="monte-carlo", replicates=2000, theta=[0.01, 0.03, 0.05])
    (tmp_path / "again.toml").write_text(block(write_report(results), "study"), encoding="utf-8")
    again = studies.run(tmp_path / "again.toml", out=tmp_path / "again", report=False)
    assert read_manifest(again.folder).study["seed"] == results.manifest.seed
    assert again.table("cube").equals(studies.load(results.folder).table("cube"))


def test_a_title_heads_the_page_as_text_and_leaves_other_studies_their_hash(run, blank_figures):
    results = run(title="Igniter <b>lot 7</b>")
    assert "<h1>Igniter &lt;b&gt;lot 7&lt;/b&gt;</h1>" in write_report(results).read_text(encoding="utf-8")
    untitled = {key: value for key, value in results.study.items() if key != "title"}
    assert read_study(untitled).resolved == untitled
    with pytest.raises(InputError, match="title must be text in quotes"):
        read_study(untitled | {"title": 7})
