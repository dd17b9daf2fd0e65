"""Known results, written as each trade keeps its records, are read rightly or refused."""

import tempfile
from pathlib import Path
from unittest import mock

from simcore.errors import InputError
from studies.data_files.stress_data import read_stress_data
from studies.data_files.tables.options import DataOptions
from studies.data_files.test_log import read_test_log
from tests.soak.harness import check

# A header, the failure, the pass, and whether the user names the failure.
SHOTS = [
    ("Failed", 1, 0, False),
    ("Failure", "yes", "no", False),
    ("Broken", "TRUE", "FALSE", False),
    ("Run-out", 0, 1, False),
    ("Censored", 0, 1, False),
    ("Survived", "N", "Y", False),
    ("Status", "F", "S", False),
    ("fracture", "Failure", "RunOut", False),
    ("End state", "fractured", "run-out", False),
    ("Result", "Miss", "Hit", False),
    ("Indication", "missed", "found", False),
    ("Launch outcome", "Failure", "Success", False),
    ("Result", "F", "N", True),
    ("Result", "N", "F", True),
    ("Result", "X", "O", True),
    ("Response", "no-go", "go", True),
    ("Fired", 0, 1, True),
    ("Effect", "dud", "functioned", True),
]
# Headers for tests, failures and passes.
COUNTS = [
    ("n", "failures", None),
    ("N", "Failed", None),
    ("numberOfLaunches", "numberOfFailures", None),
    ("Flights", None, "Successful flights"),
    ("Tested", "Failed", "Passed"),
    (None, "damaged", "undamaged"),
    (None, "Failed", "Not failed"),
    (None, "Failures", "Run-outs"),
    (None, "Misses", "Hits"),
]


def bystanders(rng, failed):
    """Columns that stand beside single shots, and count nothing."""
    size = len(failed)
    lives = [rng.randrange(20_000, 3_000_000) if fails else 10**7 for fails in failed]
    return rng.sample(
        [
            rng.choice(
                [
                    ("N", lives),
                    ("N", [life // 1000 for life in lives]),
                    ("N", [size] * size),
                    ("n", range(1, size + 1)),
                ]
            ),
            (rng.choice(["Cycles", "Nf", "Cycles to failure", "Total cycles"]), lives),
            (rng.choice(["Frequency (Hz)", "Frequency"]), [rng.choice([10, 25])] * size),
            ("R", [rng.choice([0, -1, 0.1])] * size),
            ("Specimen", [f"A{place}" for place in range(size)]),
            ("Operator", rng.choices(["day", "night"], k=size)),
        ],
        rng.randint(0, 3),
    )


def draw(rng):
    size, options = rng.choice([3, 4, 6, 8, 20, 60]), {}
    if rng.random() < 0.7:
        header, failure, passing, is_named = rng.choice(SHOTS)
        tests, failures = [1] * size, rng.sample([0, 1, *rng.choices([0, 1], k=size - 2)], size)
        columns = [
            (header, [failure if fails else passing for fails in failures]),
            *bystanders(rng, failures),
        ]
        options = {"failure_value": failure} if is_named else {}
    else:
        tests = [rng.choice([5, 6, 20, 50]) for _ in range(size)]
        most = rng.choice([1, 4])
        failures = [rng.randint(0, most) for _ in tests]
        passes = [n - m for n, m in zip(tests, failures, strict=True)]
        columns = [
            pair for pair in zip(rng.choice(COUNTS), (tests, failures, passes), strict=True) if pair[0]
        ]
    stress = rng.choice(["Stress", "Load (kN)", "Crack length (mm)", "Drop height"])
    columns.append((stress, [round(rng.uniform(2, 400), 1) for _ in tests]))
    rng.shuffle(columns)
    case, delimiter = rng.choice([str, str, str.upper, str.lower]), rng.choice(",;\t")
    rows = zip(*([case(header), *cells] for header, cells in columns), strict=True)
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
    return {"text": text, "options": options, "tests": sum(tests), "failures": sum(failures)}


@check(draw, cases=3000, quick=60)
def a_record_is_read_rightly_or_refused(text, options, tests, failures):
    # The test between groups would take nearly all the time, and changes no count.
    unsplit = mock.patch("studies.data_files.test_log.split_warnings", return_value=[])
    with unsplit, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "record.csv")
        path.write_text(text, encoding="utf-8")
        for reader in (read_test_log, read_stress_data):
            try:
                read = reader(path, DataOptions(as_flags=True, **options))
            except InputError as refusal:
                assert " --" in str(refusal), f"no option is offered: {refusal}"
                continue
            found = (
                (read.tests, read.failures)
                if reader is read_test_log
                else (read.tests.sum(), read.failures.sum())
            )
            assert found == (tests, failures), f"{reader.__name__} gives {found}"
