from pathlib import Path

import pytest

import simcore

FIX = "compare --failures 10,3 --tests 100,100"


def said(command, line):
    done = command(*line.split())
    assert done.exit_code == 0, done.stderr
    return " ".join(done.stdout.split())


def test_json_keys_are_the_result_s_attributes(answer):
    content = answer(
        f"{FIX} --margin 2% --prior uniform --prior weight=0.8,alpha=2,beta=38;weight=0.2,prior=uniform"
    )
    robust = simcore.Mixture([(0.8, simcore.Prior(alpha=2, beta=38)), (0.2, "uniform")])
    found = simcore.compare(failures=[10, 3], tests=[100, 100], margin=0.02, prior=["uniform", robust])
    assert [one["p_better_low"] for one in content.pop("results")] == [
        one.p_better_low for one in found.results
    ]
    for key, value in content.items():
        assert getattr(found, key) == (tuple(value) if isinstance(value, list) else value)
    assert round(content["p_value"], 4) == 0.0409 < content["p_value_at_margin"]


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ("10,3", ["second group (3 failures in 100 tests) is better", "p = 0.0409", "the fix worked"]),
        ("10,6", ["is not shown to be better", '"not shown" is not "no better"']),
        ("3,10", ["is worse than the first", "made things worse"]),
        ("30,3 --margin 0.1", ["is more than 10 percentage points better", "the fix worked"]),
        ("10,3 --margin 0.02", ["it helped, but is not shown to reach the margin"]),
        ("10,3 --margin 0.3", ["is not as much as 30 percentage points better", "helped, but by less than"]),
        ("5,5 --margin 0.3", ["it did not reach the margin"]),
        ("5,5 --margin -0.1", ["is less than 10 percentage points worse", "within the margin"]),
        ("5,5 --margin -0.01", ['"not shown" is not "worse"']),
        ("5,40 --margin -0.01", ["is more than 1 percentage point worse"]),
    ],
)
def test_the_sentences(command, options, phrases):
    text = said(command, f"compare --tests 100,100 --failures {options}")
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_file_s_groups_and_their_order(answer, command, refusal):
    Path("log.csv").write_text(
        "Design;Result\n" + "after;pass\n" * 9 + "after;no-test\n" + "before;fail\nbefore;pass\n" * 5
    )
    as_filed = answer("compare --data log.csv --by design")
    assert (as_filed["groups"], as_filed["finding"], as_filed["no_tests"]) == (
        ["after", "before"],
        "shown-to-miss",
        1,
    )
    assert "'after' comes first" in as_filed["warnings"][0]
    named = answer("compare --data log.csv --by design --second after")
    assert (named["failures"], named["finding"], named["warnings"]) == ([5, 0], "demonstrated", [])
    assert 'second group ("after", 0 failures in 9 tests)' in said(
        command, "compare --data log.csv --by design --first before"
    )
    assert "--data needs --by" in refusal("compare --data log.csv")
    Path("lots.csv").write_text("Lot,Tests,Failures\nA,50,5\nB,50,2\nC,50,0\n")
    assert "3 groups ('A', 'B', 'C'); name the two with --first and --second" in refusal(
        "compare --data lots.csv --by lot"
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compare", "give two groups"),
        ("compare --failures 10,3 --tests 1,000,1,000", "no thousands separators"),
        ("compare --failures 10 --tests 100,100", "give two counts"),
        ("compare --failures 1.5,nan --tests 100,100", "in the first group, failures must be a whole number"),
        (f"{FIX} --margin 5", "--margin is a difference"),
        (f"{FIX} --by lot", "add --data"),
        (f"{FIX} --second new", "--second needs --by"),
        (f"{FIX} --second-prior unifrom", "uniform"),
        (f"{FIX} --report page.pdf", "must end in"),
    ],
)
def test_mistakes(refusal, line, cause):
    assert cause in refusal(line)


def test_the_report_keeps_labels_as_text(command):
    Path("rows.csv").write_text("Lot,Tests,Failures\n<b>old</b>,100,10\n$5 or $6,100,3\n")
    said(command, "compare --data rows.csv --by lot --report fix.html")
    page = Path("fix.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;old" in page and "<b>old" not in page and "the fix worked" in page


def test_the_figure_passes_through_the_answer():
    found = simcore.compare(failures=[10, 3], tests=[100, 100], margin=0.02, prior="uniform")
    curves = [dict(line.get_xydata().tolist()) for line in found.plot().axes[1].lines[:2]]
    assert [curve[0.02] for curve in curves] == [1 - found.p_value_at_margin, found.results[0].p_better_low]
