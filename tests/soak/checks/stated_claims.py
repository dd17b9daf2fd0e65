"""Claims from the study to the sentence: each says what the engine found, on the right side, for any data."""

import re
import tempfile
from pathlib import Path

import numpy as np

import simcore
import studies
from studies.kinds.folder import ResultFolder
from tests.soak.harness import assert_close, check
from tests.soak.stress_tests import draw_test

# Beyond simulation, so that a case takes a moment. The sentences do not depend on the method.
QUICK = 0.9999
_SENTENCE = re.compile(
    r"(?:At or )?([Bb]elow|[Aa]bove) stress (\S+), at (most|least) \S+% fail, with 99.99% confidence"
)


def draw_claim(rng):
    case = draw_test(rng)
    return case | {"claims": case["probabilities"], "confidence": QUICK}


@check(draw_claim, cases=30, quick=1)
def a_sentence_claims_no_more_than_its_row(**case):
    data = {name: case.pop(name) for name in ("stress", "tests", "failures")}
    with tempfile.TemporaryDirectory() as folder:
        stored = studies.run({"kind": "response", "data": data, **case}, out=folder, jobs=1, report=False)
        rows, conclusion = stored.table("claims"), ResultFolder(Path(folder)).summary.conclusion
    is_rising = case["direction"] == "rising"
    for row, sentence in zip(rows.itertuples(), conclusion[: len(rows)], strict=True):
        if row.probability != 0.5:
            assert (row.side == "below") == ((row.probability < 0.5) == is_rising)
        if not np.isfinite(row.stress) or (row.stress == 0 and case["transform"] != "none"):
            assert f"support no claim of a stress {row.side}" in sentence
            continue
        side, shown, extreme = _SENTENCE.match(sentence).groups()
        assert side.lower() == row.side and (extreme == "most") == ((row.side == "below") == is_rising)
        outwards = (float(shown) - row.stress) * (1 if row.side == "above" else -1)
        assert -1e-13 * abs(row.stress) <= outwards <= 1e-3 * abs(row.stress), (
            f"{row.stress!r} is printed as {shown}"
        )


@check(draw_claim, cases=40, quick=1)
def a_falling_curve_has_the_mirror_image_of_each_claim(**case):
    mirror = np.negative if case["transform"] == "none" else np.reciprocal
    turned = {name: mirror(np.array(case[name])) for name in ("stress", "stresses")}
    turned["direction"] = "falling" if case["direction"] == "rising" else "rising"
    one, other = (simcore.fit_response(**keys, jobs=1).claims for keys in (case, case | turned))
    assert (one["side"] != other["side"][::-1]).all()
    with np.errstate(divide="ignore", over="ignore"):
        for found, expected in zip(mirror(other["stress"][::-1]), one["stress"], strict=True):
            if found != expected and 1e-200 < abs(expected) < 1e200:
                assert_close(found, expected, 1e-4, 1e-4 * np.ptp(case["stress"]), "the mirrored claim")
            else:
                assert found == expected or not 1e-200 < abs(found) < 1e200
