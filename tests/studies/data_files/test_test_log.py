import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from simcore.errors import InputError
from studies.cli.support.data_options import log_options
from studies.data_files.tables.options import DataOptions
from studies.data_files.test_log import read_test_log


def counts(path, **options):
    log = read_test_log(path, DataOptions(**options))
    return log.tests, log.failures, log.no_tests


def lines(text):
    return text.replace("|", "\n") + "\n"


@pytest.mark.parametrize(
    "text",
    [
        "result|pass|fail|pass",
        "PASS|Fail|pass",
        "fail|pass|pass",
        "0|1|0",
        "failure|pass|fail|pass",
        "failed|passed|passed",
        "P|F|P",
        "failed|F|T|F",
        "outcome|false|TRUE|false",
        "failed|0|1|0",
        "fail|no|yes|no",
        "passed|1|0|1",
        "Success?|true|false|true",
        "survived|Y|N|Y",
        "passed|go|no-go|go",
        "isOK|1|0|1",
        "id,survived_drop|a,1|b,0|c,1",
        "Result (1 = pass)|1|0|1",
        "Result (0=fail 1=pass)|1|0|1",
        "Result (pass=0)|0|1|0",
        "unit,failed|a,ok|b,failed|c,ok",
        "a,fail|b,pass|c,pass",
        "Results|result|pass|fail|pass",
        "Drop test, lot 4|result|pass|fail|pass",
        "Lot,42|Result,PASS||unit,result|a,0|b,1|c,0",
        "sep=;|unit;result|a,b;pass|c,d;fail|e,f;pass",
        'unit,result,note|a,pass,"two\nlines"|b,fail,"a, ""b"""|c,pass,',
        "unit,result|a,pass|unit,result|b,fail|c,pass",
        "unit,result,,|a,pass,,|b,fail,,|,,,|c,pass,,",
        "unit,result|a,0|b,1|c,0|Total,1",
        "unit,result|a,0|b,1|c,0|Tests,3|Failures,1",
        "unit,result|Total dose,0|#2,1|c,0|Exported by the rig",
        "unit,result,comment|1,0,|2,1,total|3,0,",
        "unit,result,status|a,4.9,PASS|b,7.1,FAIL|c,5.0,PASS",
        "n,result|1,pass|2,fail|3,pass",
        "unit result|1 pass|2 fail|3 pass",
        "result|\x1b[32mpass\x1b[0m|\uff46\uff41\uff49\uff4c|\xa0pass\0\0",
        "tests,failures|3,1",
        "No. of tests,n_failed|2,1|1,0",
        "tests,passed|3,2",
        "passes,failures|2,1",
        "result,count|pass,2|fail,1",
        "lot,tests,failures,result|a,2,1,FAIL|b,1,0,PASS",
        "lot,tests,failures|a,2,1|b,1,0|,3,1",
        "lot,day,tests,failures|a,Mon,2,1|a,Subtotal,2,1|b,Tue,1,0|Grand Total,,3,1",
    ],
)
def test_three_tests_with_one_failure(saved, text):
    assert counts(saved(lines(text))) == (3, 1, 0)


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        ("result|go|no-go|go", 'rows 2-4.*failure_value = "no-go"', {"failure_value": "No Go"}),
        ("go|no-go|go", "", {"failure_value": "no-go"}),
        ("y|n|y", "", {"failure_value": "n"}),
        ("result|no|yes|no", 'rows 2-4.*failure_value = "yes"', {"failure_value": "yes"}),
        ("fired|1|0|1", "nothing says", {"failure_value": 0}),
        ("pass/fail|1|0|1", "nothing says", {"failure_value": False}),
        ("result|pass|0|pass", "row 3", {"failure_value": 0}),
        ("result|fired|misfire|fired", "", {"failure_value": "misfire"}),
        ("crack|fine|fine", "", {"failure_value": "crack"}),
        ("fine|crack|fine", "", {"failure_value": "crack"}),
        ("result|pass|#N/A|fail|pass", "row 3.*#N/A.*skip_rows = 3", {"skip_rows": 3}),
        ("unit,result|a,pass|b,|c,fail|d,pass|e,", "row 3.*empty", {"skip_rows": "3, 6-9"}),
        ("result,status|0,1|1,1|0,1", 'failures_column = "result"', {"failures_column": "RESULT"}),
        ("n,result|1,0|2,1|3,0", "just number", {"tests_column": "none"}),
        ("lot,n,result|a,2,pass|b,1,fail", "one outcome for several", {"tests_column": 2}),
        ("outcome,count|0,2|1,1", "could be a count", {"failure_value": 1}),
        ("shots,fired|3,2", "unclear what", {"failure_value": 0}),
        ("go,no-go|2,1", "unclear what", {"failure_value": 0}),
        ("tests,failures|3.000,1", None, {}),
        ("tests;failures|3,000;1", 'row 2.*decimal = "comma" if it is 3', {"decimal": "comma"}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(saved, text, cause, options):
    path = saved(lines(text))
    if cause is not None:
        with pytest.raises(InputError, match=cause or None):
            counts(path)
    assert counts(path, **options) == (3, 1, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("result", "no rows of data"),
        ("Stress,N,Passed", "no rows of data"),
        ("tests,failures|3,4", r"row 2: it has more failures \(4\) than tests \(3\)"),
        ("tests,failures|3.5,1", "whole number"),
        ("tests,failures|3,-1", "whole number"),
        ("tests,% failed|50,10", "percentages"),
        ("tests,failures|50,10%", "whole number"),
        ("tests,failures|1e9,0|1,0", "limit"),
        ("tests,passes,failures|5,2,1", "add up to 3"),
        ("tests,failures,no-tests|5,1,1", "includes the no-tests"),
        ("no_tests,failures|10,1|20,0", "no column counts the tests"),
        ("lot,tests|a,3", "no column holds the outcomes"),
        ("unit,cumulative failures|a,0|b,1|c,1", "no column holds the outcomes"),
        ('unit,result,note|a,pass,"open|b,fail,|c,pass,', "row 2 has a quote"),
        ('unit,result,note|a,pass,"|b,fail,"|c,pass,', "row 2 has a quote"),
        ("failed|pass|pass", "a header or a result"),
        ("id,result|1,pass|2,fail||tests,failures|2,1", "above the header"),
        ("a,1|unit,result|b,0", "above the header"),
        ("1,pass|2,fail|unit,result|3,pass", "above the header"),
        ("result|pass|pss|fail|faill", "rows 3, 5.*'pss', 'faill'.*skip_rows = .3,5"),
        ("result|pass|\0\0\0\0|fail", "not text"),
    ],
)
def test_mistakes(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        counts(saved(lines(text)))


def test_a_misspelt_failure_value_does_not_pass_everything(saved):
    with pytest.raises(InputError, match=r"column 'result' holds 'crack', but .* is none of those"):
        counts(saved(lines("result|crack|crack")), failure_value="crak")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("result|pass|No Test|fail|NT|n/a", (2, 1, 3)),
        ("result,count|pass,18|fail,2|no-test,4", (20, 2, 4)),
        ("tests,passed,failed,no-tests|24,18,2,4", (20, 2, 4)),
        ("failed,no test|0,0|0,1|1,0", (2, 1, 1)),
        ("result|no-test", (0, 0, 1)),
        ("n,result|3,0|1,1|2,0|6,0|5,1|4,0", (6, 2, 0)),
    ],
)
def test_no_tests_and_row_numbers_are_not_tests(saved, text, expected):
    assert counts(saved(lines(text))) == expected


def test_notes_account_for_every_row(saved):
    path = saved(lines("Lot 7|unit,passed|a,1||b,no-test|unit,passed|c,0|d,?|# rig reset|Total,1"))
    assert read_test_log(path, DataOptions(skip_rows=8)).notes == (
        "Left out by skip_rows: row 8.",
        "Set aside as a title: row 1.",
        "Set aside as blank: row 4.",
        "Set aside as a repeat of the header: row 6.",
        "Set aside as a comment: row 9.",
        "Set aside as totals: row 10.",
        "Set aside as no-tests: row 5.",
        "Each row's outcome is in column 'passed', reading '0' as a failure and '1' as a pass.",
        "Not used: column 'unit'.",
    )


def test_a_command_speaks_of_flags(saved):
    @click.command()
    @click.argument("path")
    @log_options
    def command(path, data_options):
        click.echo(read_test_log(path, data_options).failures)

    path = str(saved(lines("result|go|no-go|no-go")))
    assert "--failure-value go or --failure-value no-go" in str(CliRunner().invoke(command, [path]).exception)
    assert CliRunner().invoke(command, [path, "--failure-value", "no-go"]).output == "2\n"


def test_a_text_log_needs_no_heavy_import(saved):
    script = (
        "import sys, studies.cli.support.data_options; from studies.data_files.test_log import read_test_log;"
        "read_test_log(sys.argv[1]); print({'pandas', 'pyarrow', 'pydantic', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, saved("pass\n")]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == "set()"


@pytest.mark.parametrize(
    ("closing", "doubt"),
    [
        ("Total,80,1", None),
        ("Subtotal,80,1|c,20,1|Subtotal,20,1", None),
        ("Average,40,1", None),
        ("Total,90,1", "a total of 90 in column 'tests', but the rows above it add up to 80"),
        ("Line 2 total,80,3", "a total of 3 in column 'failures', but the rows above it add up to 1"),
    ],
)
def test_a_total_that_disagrees_with_its_rows_is_pointed_out(saved, closing, doubt):
    notes = read_test_log(saved(lines(f"lot,tests,failures|a,50,1|b,30,0|{closing}")), DataOptions()).notes
    assert [doubt in note for note in notes if "add up" in note] == ([True] if doubt else [])
