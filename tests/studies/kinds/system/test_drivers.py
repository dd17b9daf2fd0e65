"""What a summary says of importance, cut sets and a sampled variance."""

import pytest

import simcore
from simcore import Prior, System
from studies.kinds.folder import ResultFolder
from studies.kinds.system.report import report
from studies.kinds.system.views import cut_sets_of
from studies.presentation.figure_style import house_style


@pytest.fixture
def ran(tmp_path):
    def ran(structure, components, **keys):
        study = {"kind": "system", "structure": structure, "components": components, **keys}
        return ResultFolder(simcore.run(study, out=tmp_path / "out", report=False).folder)

    return ran


def known(names, probability):
    return {name: {"probability": probability} for name in names}


def table(results, title):
    (found,) = (table for table in results.summary.tables if table.title.startswith(title))
    return found


def test_the_bundled_fault_tree_runs_where_it_is_copied(command, tmp_path):
    assert "improved first? (XML)" in " ".join(command("examples").stdout.split())
    (tmp_path / "mine.xml").write_text(command("examples", "fault-tree").stdout, encoding="utf-8")
    train, sensors = 1 - 0.982 * 0.996, 3 * 0.008**2 - 2 * 0.008**3
    works_apart = (1 - 1e-4) * (1 - sensors) * (1 - 0.02 * 0.03) * (1 - train**2)
    top = 1 - works_apart * (1 - 0.002)
    for source in ("fault-tree", "mine.xml"):
        printed = " ".join(command("run", source, "--no-report").stdout.split())
        assert f"The system fails with probability {top:.6g}, or about 1 time in 297." in printed
        gain = f"{1 - (1 - works_apart) / top:.1%} less often"
        assert (
            f"start with Pumps (common cause): without that failure, the system would fail {gain}" in printed
        )
        assert "variance" not in printed


def test_each_measure_stands_under_its_own_heading(ran):
    chances = dict(zip("ABCD", (0.4, 0.6, 0.5, 0.7), strict=True))
    results = ran("parallel(series(A, B), series(C, D))", {n: {"probability": p} for n, p in chances.items()})
    found = table(results, "Importance")
    (row,) = (row for row in found.rows if row[0] == "B")
    assert dict(zip(found.header[1:], row[1:], strict=True)) == {
        "Birnbaum": "0.510",
        "criticality": "0.474",
        "diagnostic": "0.789",
        "achievement worth": "1.32",
        "reduction worth": "1.90",
    }


def test_names_with_commas_and_quotes_come_back_whole(ran):
    names = ["valve, main", '6" pipe', "plain name", '"a", "b"']
    quoted = ", ".join(f"'{name}'" for name in names)
    (only,) = cut_sets_of(ran(f"parallel({quoted})", known(names, 0.1)))
    assert only["components"] == names


def test_long_cut_sets_are_told_apart(ran):
    core = [f"c{number}" for number in range(9)]
    found = table(ran(f"parallel({', '.join(core)}, series(x, y))", known([*core, "x", "y"], 0.1)), "Minimal")
    assert [row[1] for row in found.rows] == ["... x", "... y"]
    assert "also has c0, c1, c2, c3, c4, c5, c6, c7 and c8." in found.note


def test_a_ranking_that_the_priors_could_overturn_says_so(ran):
    parts = {"A": {"mean_low": 0.01, "mean_high": 0.2, "strength": 10}, "B": {"probability": 0.03}}
    assert "under some priors, B may matter more" in " ".join(ran("series(A, B)", parts).summary.conclusion)


def test_five_hundred_components_fit_a_screen(ran):
    names = [f"part {number}" for number in range(500)]
    results = ran(f"series({', '.join(names)})", known(names, 1e-4))
    assert results.summary.conclusion[1].startswith("No single improvement helps much.")
    assert [len(table.rows) for table in results.summary.tables] == [10, 10]
    assert table(results, "Importance").rows[0][-1] == "1.0020"
    with house_style():
        page = report(results)
    assert "of 500 components" in page.question and all(table.folded for table in page.tables)


@pytest.mark.parametrize(("probability", "words"), [(0, "never fails"), (1, "always fails")])
def test_a_certain_outcome_has_a_report(ran, probability, words):
    results = ran("series(A, B)", known("AB", probability))
    assert words in results.summary.conclusion[0]
    with house_style():
        assert report(results).pictures


def test_cut_sets_that_are_too_much_work_are_said_to_be(ran, monkeypatch):
    monkeypatch.setattr("simcore.system.importance.cut_sets.MAX_STATES", 0)
    results = ran("series(A, parallel(B, C))", known("ABC", 0.1))
    assert "too much work to find" in " ".join(results.summary.answer)


def test_a_sampled_variance_is_labelled_everywhere(ran, monkeypatch):
    monkeypatch.setattr("simcore.system.moments.pairs.MAX_PAIRS", 0)
    bridge = "parallel(series(A, D), series(B, E), series(A, C, E), series(B, C, D))"
    parts = {name: Prior(mean=0.05 * k, strength=5) for k, name in enumerate("ABCDE", 1)}
    results, system = ran(bridge, parts), System(bridge, parts)
    error = f"standard error {results.records('summary')[0]['variance_high_se']:.2g}"
    assert error in " ".join(results.summary.answer) and error in " ".join(repr(system.moments()).split())
    assert all(
        "+/-" in cell for row in table(results, "Shares of the variance (sampled)").rows for cell in row[1:]
    )
    shares = system.sensitivity()
    assert "(sampled)" in repr(shares) and shares.to_frame().total_high_se.gt(0).all()
    assert "sampled" in shares.plot().axes[0].get_xlabel()
