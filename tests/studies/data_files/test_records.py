"""Records as they are kept in fatigue, detection, ordnance and launch work."""

import random

import pytest

from simcore.errors import InputError
from studies.data_files.stress_data import read_stress_data
from studies.data_files.tables.options import DataOptions
from studies.data_files.test_log import read_test_log
from studies.kinds.study import read_study

LIVES = "260,10000000,{0}|280,10000000,{0}|280,2310000,{1}|300,10000000,{0}|300,845000,{1}|320,390000,{1}"
SIZES = "|".join(f"0.{size},{hit},8" for size, hit in enumerate([0, 0, 1, 0, 1, 0, 1, 1], 1))
LETTERS = "stress,result|10,N|12,F|11,N|12,N|13,F|12,F|11,F|10,N"
PAIRS = "52,4,2|58,2,4|64,1,5|70,1,5|76,0,6"


@pytest.fixture
def log(saved):
    def read(text, by=None, **options):
        return read_test_log(saved(text.replace("|", "\n")), DataOptions(**options), by)

    return read


@pytest.fixture
def both(saved, log):
    """Failures and tests, on which the two readers must agree."""

    def read(text, **options):
        data = read_stress_data(saved(text.replace("|", "\n")), DataOptions(**options))
        counted = log(text, **options)
        assert (data.failures.sum(), data.tests.sum()) == (counted.failures, counted.tests)
        return counted.failures, counted.tests

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Stress,N,Failed|" + LIVES.format(0, 1), (3, 6)),
        ("Stress,N,Run-out|" + LIVES.format(1, 0) + "|330,1000,0", (4, 7)),
        ("Stress,N,Result|" + LIVES.format("runout", "fractured"), (3, 6)),
        ("Stress,Total cycles,Failed|" + LIVES.format("no", "yes"), (3, 6)),
        ("load,cycles,fracture|" + LIVES.format("RunOut", "Failure"), (3, 6)),
        ("Stress,Frequency (Hz),Result|200,10,pass|300,20,fail", (1, 2)),
        ("Stress,Frequency (Hz),N,Failed|200,10,9000000,0|300,20,50000,1", (1, 2)),
        ("Stress,R,cycles,end|200,0,9,runout|300,0,5,failure", (1, 2)),
        ("Stress,R,N,Failed|200,-1,9000000,0|300,-1,50000,1", (1, 2)),
        ("Stress,R,N,end|200,0,9000000,runout|300,0,50000,fractured", (1, 2)),
        ("Stress,Cycles to failure,Run-out|200,9000000,1|300,50000,0", (1, 2)),
        ("Crack length (mm),Result|0.5,Miss|0.8,Miss|1.0,Hit", (2, 3)),
        ("temperature,damaged,undamaged|" + PAIRS, (8, 30)),
        ("stress,failed,not failed|1,0,5|2,1,4", (1, 10)),
        ("stress,failures,run-outs|1,0,5|2,1,4", (1, 10)),
        ("size,hits,misses|1,2,3|2,5,0", (3, 10)),
        ("stress,n,failures|1,50,0|2,50,1", (1, 100)),
        ("stress,n,r|1,50,0|2,40,1", (1, 90)),
        ("stress,failed,runout|1,0,35|2,1,40", (1, 2)),
        ("stress,flights,failed|1,35,0|2,40,1", (1, 2)),
    ],
)
def test_read_as_saved(both, text, expected):
    assert both(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n,failures|50,0|50,1", (1, 100)),
        ("n,failures|100000,0|250000,1|80000,0", (1, 430000)),
        ("lot,n,failed|A,50,0|B,50,1", (1, 100)),
        ("n,result|48,pass|2,fail", (2, 50)),
        ("vehicle,numberOfLaunches,numberOfFailures|P,40,2|Q,25,1", (3, 65)),
        ("vehicle,launches,failures|P,40,0|Q,25,1", (1, 65)),
        ("vehicle,Total launches,Successful launches|P,40,38|Q,25,24", (3, 65)),
        ("miss|hit|hit", (1, 3)),
        ("a,fractured|b,runout|c,runout", (1, 3)),
        ("failure|runout|runout", (1, 3)),
    ],
)
def test_logs_read_as_saved(log, text, expected):
    assert (log(text).failures, log(text).tests) == expected


def test_the_size_of_the_study_is_no_count_of_tests(saved):
    path = saved(f"size,hit,N|{SIZES}".replace("|", "\n"))
    data = read_stress_data(path, DataOptions(stress_column="size", failures_column="hit"))
    assert (data.failures.sum(), data.tests.sum()) == (4, 8)
    assert read_stress_data(path, DataOptions(tests_column="N")).tests.sum() == 64


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Stress,N,Failures|" + LIVES.format(0, 1), {"tests_column": "none"}, (3, 6)),
        ("Stress,N,Failed|200,900,0|300,450,1", {"tests_column": "none"}, (1, 2)),
        ("Stress,N,Failed|200,900,0|300,450,1", {"tests_column": "N"}, (1, 1350)),
        ("Stress,N,Failures|200,10000000,0|220,10000000,0", {"tests_column": "none"}, (0, 2)),
        ("Stress,Frequency,Result|1,10,pass|2,10,pass|3,10,fail", {"tests_column": "none"}, (1, 3)),
        (f"size,failed,sample size|{SIZES}", {"tests_column": "none"}, (4, 8)),
        (LETTERS, {"failure_value": "F"}, (4, 8)),
        (LETTERS, {"failure_value": "N", "pass_value": "F"}, (4, 8)),
        ("stress,result|1,Success|2,Partial failure|3,Failure", {"failure_value": "Partial failure"}, (2, 3)),
        ("stress,end|1,fine|2,fine|3,torn", {"failures_column": "end", "failure_value": "torn"}, (1, 3)),
    ],
)
def test_one_refusal_offers_the_options_that_read_it(log, both, text, options, expected):
    with pytest.raises(InputError) as refusal:
        log(text)
    for key, value in options.items():
        assert f'{key} = "{value}"' in str(refusal.value)
    assert both(text, **options) == expected


def test_one_refusal_names_every_option(saved):
    path = saved(
        "Vpk;temperature;humidity load;N;bang\n1,000;20;3;40;go\n2,000;21;4;40;no-go\n3,000;21;4;40;go\n"
    )
    with pytest.raises(InputError, match=r"(?s)stress_column.*tests_column.*failure_value"):
        read_stress_data(path)
    with pytest.raises(InputError, match=r"(?s)tests_column.*failure_value.*decimal"):
        read_stress_data(path, DataOptions(stress_column=1))


def test_a_named_failure_overrides_only_its_own_word(log):
    with pytest.raises(InputError, match='pass_value = "F"'):
        log(LETTERS, failure_value="N")
    assert log(LETTERS, failure_value="N", pass_value="none").failures == 8
    read = log("result|pass|aborted|fail|void", failure_value="aborted")
    assert (read.tests, read.failures, read.no_tests) == (3, 2, 1)


def test_a_column_of_passes(log, both):
    text = "temperature,wet,dry|" + PAIRS
    with pytest.raises(InputError, match="passes_column"):
        log(text, failures_column="wet")
    assert both(text, failures_column="wet", passes_column="dry") == (8, 30)
    assert both("stress,tests,dry|1,6,2|2,6,5", passes_column="dry") == (5, 12)
    assert both("stress,dry|1,1|2,1|3,0", passes_column="dry") == (1, 3)


def test_partial_failures_are_not_dropped(log):
    text = "vehicle,launches,successes,failures,partial failures|P,40,37,2,1|Q,25,24,1,0"
    with pytest.raises(InputError, match=r"partial failures.*passes_column"):
        log(text)
    read = log(text, passes_column="successes", tests_column="launches")
    assert (read.failures, read.tests) == (4, 65)


def test_groups_that_differ_are_pointed_out(log):
    text = "Design,Tests,Failures|A,300,0|B,4,2|b,6,3"
    (warning,) = log(text).warnings
    assert "5 of 10 failed in 'B', against 0 of 300" in warning
    assert 'by = "Design"' in warning
    assert (log(text, "design").groups, log(text, "design").warnings) == ({"A": (300, 0), "B": (10, 5)}, ())
    rows = "Tests,Failures|300,0|10,5"
    assert 'by = "row"' in log(rows).warnings[0]
    assert log(rows, "row").groups == {"row 2": (300, 0), "row 3": (10, 5)}
    assert log("rig,result|" + "a,pass|" * 40 + "b,fail|" * 5 + "b,pass").warnings


@pytest.mark.parametrize(
    "text",
    [
        "Design,Tests,Failures|A,300,3|B,100,2",
        "result,count|pass,300|fail,10",
        "name,result,count|good,pass,300|poor,fail,10",
        "result,failure mode,comment|" + "pass,none,|" * 40 + "fail,crack,see report|" * 5,
    ],
)
def test_no_warning_without_cause(log, text):
    assert not log(text).warnings


def test_false_alarms_stay_rare_however_many_columns_are_tried(log):
    rng, alarms = random.Random(0), 0
    for _ in range(60):
        rows = (",".join([*rng.choices("uv", k=10), rng.choice(["pass", "pass", "fail"])]) for _ in range(60))
        alarms += bool(log("|".join([",".join(f"c{n}" for n in range(10)) + ",result", *rows])).warnings)
    assert alarms <= 2


@pytest.mark.parametrize(
    ("encoding", "named", "label"),
    [
        ("cp1251", "1251", "\u041f\u0430\u0440\u0442\u0438\u044f"),
        ("gbk", "GBK", "\u6279\u6b21"),
        ("cp949", "windows-949", "\ub85c\ud2b8"),
    ],
)
def test_code_pages(saved, encoding, named, label):
    text = f"group,stress,result\n{label},1,pass\n{label},2,fail\n"
    path = saved(text.encode(encoding))
    assert any("encoding = " in note for note in read_stress_data(path).notes)
    study = {"kind": "response", "data": str(path), "encoding": named}
    legacy = read_study(study).resolved
    assert legacy["data"]["group"] == label
    assert read_study({**study, "data": str(saved(text.encode("utf-8-sig")))}).resolved == legacy

    text = f'kind = "response"\n[data]\nstress = [1, 2]\nfailures = [0, 1]\ngroup = "{label}"\n'
    assert "Windows-1252" in read_study(saved(text.encode(encoding), "a.toml")).notes[0]
    assert not read_study(saved(text, "a.toml")).notes


@pytest.mark.parametrize(
    ("encoding", "cause"), [("klingon", "must name"), ("hex", "must name"), ("ascii", "not text in ascii")]
)
def test_a_wrong_encoding(saved, encoding, cause):
    with pytest.raises(InputError, match=cause):
        read_test_log(saved(b"lot,result\n\xe9,pass\n"), DataOptions(encoding=encoding))
