"""Claims as users meet them: keys, sentences, tables and marks. The engine's own tests measure their confidence."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simcore
import studies
from simcore.batch.manifest import study_hash
from simcore.response import work
from simcore.response.claims.limit import claims as calibrated
from studies.kinds.folder import ResultFolder
from studies.kinds.response.read import read
from studies.kinds.response.report import report
from studies.presentation.figure_style import house_style
from studies.report.study_text import as_toml

STAIRCASE = Path(__file__).with_name("up-and-down.csv")
LEVELS = {"stress": [10, 15, 20, 30, 45], "tests": 20, "failures": [0, 3, 9, 16, 20]}
FEW = {"stresses": 20, "probabilities": 0.5}
# Table 1 of Neyer (1994).
NEYER = {
    "stress": np.array(
        [100, 120, 140, 180, 260, 420, 340, 380, 400, 410, 428, 452, 555, 524, 637, 608, 738, 709, 689, 674]
    )
    / 100,
    "failures": np.array(list(map(int, "00000100000010101111"))),
}
NEYER_KEYS = {"design": "neyer", "low": 0.6, "high": 1.4, "sigma_guess": 0.1, "transform": "none"}


@pytest.fixture
def claimed(monkeypatch):
    """Fits with the engine's stresses replaced by `stress(group, link)`, so that every wording can be reached."""

    def claimed(stress, data=LEVELS, **keys):
        def planted(group, design, probabilities, confidence, seed):
            # So high a confidence needs no simulation, and gives the rows their sides.
            rows = calibrated(group, design, probabilities, 0.9999, seed)
            found = np.broadcast_to(stress(group.sample.label, group.model.link), rows["side"].shape).astype(
                float
            )
            tested, size = group.sample.stress, found.size
            return rows | {
                "stress": found,
                "confidence": np.full(size, confidence),
                "method": np.full(size, "calibrated", object),
                "extrapolated": (found < tested[0]) | (found > tested[-1]),
            }

        monkeypatch.setattr(work, "claims", planted)
        result = simcore.fit_response(**data, **FEW | keys)
        return result, " ".join(repr(result).split())

    return claimed


@pytest.mark.parametrize(
    ("direction", "probability", "stress", "sentence"),
    [
        (
            "rising",
            0.001,
            5.43219,
            "Below stress 5.432, at most 0.1% fail, with 95% confidence (the no-fire level).",
        ),
        ("rising", 0.001, 5.43299, "Below stress 5.432, at most"),
        (
            "rising",
            0.999,
            81.2301,
            "Above stress 81.24, at least 99.9% fail, with 95% confidence (the all-fire level).",
        ),
        ("rising", 0.2, 13.009, "Below stress 13, at most 20% fail, with 95% confidence."),
        ("falling", 0.001, 81.2301, "Above stress 81.24, at most 0.1% fail, with 95% confidence."),
        ("falling", 0.999, 5.43299, "Below stress 5.432, at least 99.9% fail, with 95% confidence."),
        (
            "rising",
            0.001,
            0,
            "The tests support no claim of a stress below which at most 0.1% fail, with 95%",
        ),
        ("falling", 0.001, np.inf, "The tests support no claim of a stress above which at most 0.1% fail"),
    ],
)
def test_the_claim_leads_and_is_rounded_to_its_safe_side(claimed, direction, probability, stress, sentence):
    data = LEVELS | {"failures": LEVELS["failures"][:: 1 if direction == "rising" else -1]}
    _, text = claimed(lambda *_: stress, data, claims=probability, direction=direction)
    assert text.startswith(sentence)
    assert ("the names are the other way round" in text) == (direction == "falling")


@pytest.mark.parametrize(
    ("probability", "own", "others", "words"),
    [
        (
            0.001,
            5,
            {"logit": 4, "cloglog": 3},
            "shape on a log scale, and lies beyond the stresses tested. Of the other links, cloglog gives 3.",
        ),
        (0.001, 5, {"logit": 0}, "Of the other links, logit gives no claim."),
        (
            0.001,
            11,
            {"logit": 12},
            "This rests on the probit curve's shape on a log scale, but no other link is more cautious.",
        ),
        (
            0.3,
            15.5,
            {"loglog": 12},
            "This rests on the probit curve's shape on a log scale. Of the other links, loglog gives 12.",
        ),
        (0.3, 15.5, {"loglog": 15.4}, "any of the links"),
        # 1 - 0.05 ** (1 / 20) is 0.139.
        (0.14, 10, {}, "The tests show as much with no curve assumed."),
        (0.13, 10, {}, "any of the links"),
    ],
)
def test_a_claim_says_what_it_rests_on(claimed, probability, own, others, words):
    assert words in claimed(lambda _, link: others.get(link, own), claims=probability)[1]


def in_groups(labels):
    count = len(labels)
    return (
        LEVELS
        | {name: LEVELS[name] * count for name in ("stress", "failures")}
        | {"group": np.repeat(list(labels), 5)}
    )


def test_each_group_gets_its_own_claim_or_none(claimed):
    _, text = claimed(lambda group, _: {"a": 5, "b": 0, "c": 6}[group], in_groups("abc"), claims=0.01)
    assert text.startswith(
        "Below stress 5 for a and below stress 6 for c, at most 1% fail, with 95% confidence each "
        "(the no-fire levels). The tests of b support no claim"
    )


def test_many_groups_are_led_by_the_most_cautious(claimed):
    _, text = claimed(
        lambda group, _: [4, 99] if group == "f" else [5, 120 if group == "b" else 90],
        in_groups("abcdef"),
        claims=[0.01, 0.99],
    )
    assert (
        "Below stress 4, at most 1% fail in each of the 6 groups, with 95% confidence (the no-fire level, set by f)."
        in text
    )
    assert "Above stress 120, at least 99% fail in each of the 6 groups" in text


@pytest.mark.parametrize(
    ("data", "keys", "words"),
    [
        (
            LEVELS | {"tests": 100, "failures": [0, 50, 20, 50, 100]},
            {},
            "Do not sign this claim yet: the curve fits poorly.",
        ),
        (
            LEVELS,
            {"direction": "falling"},
            "Do not sign this claim yet: the data do not show a falling curve.",
        ),
        (NEYER, {}, "The test looks adaptive. If it was, do not sign this claim"),
        (
            NEYER,
            NEYER_KEYS | {"design": "langlie"},
            "Do not sign this claim yet: the shots do not follow the langlie",
        ),
    ],
)
def test_a_doubt_stands_beside_the_claim(claimed, data, keys, words):
    assert words in claimed(lambda *_: 2, data, claims=0.01, **keys)[1].partition("calibrated by")[0]


def test_a_claim_below_zero_is_called_empty(claimed):
    text = claimed(lambda *_: -1.2341, claims=0.001, transform="none")[1]
    assert text.startswith("Below stress -1.235,") and "a claim below zero shows nothing" in text


def test_the_handbooks_limit_is_plain_and_two_sided_whatever_the_level(claimed):
    data = LEVELS | {"failures": LEVELS["failures"][::-1], "direction": "falling"}
    plain = simcore.fit_response(**data, stresses=20, probabilities=0.1, level=0.95).quantiles
    text = claimed(lambda *_: 44, data, claims=0.1, level=0.8)[1]
    a90, limit = map(
        float, text.partition("a plain likelihood-ratio limit")[2].partition(" all ")[2].split()[:2]
    )
    assert a90 == pytest.approx(plain["stress_fit"][0], rel=3e-4)
    assert 0 <= limit - plain["lr_high"][0] < 0.01
    assert "a90/95" not in claimed(lambda *_: 44, data, claims=0.01)[1]


def test_the_plain_limits_on_neyers_shots_are_those_of_gonogo():
    found = simcore.fit_response(**NEYER, **NEYER_KEYS, level=0.9, stresses=5, probabilities=[0.001, 0.999])
    assert (found.quantiles["lr_low"][0], found.quantiles["lr_high"][1]) == pytest.approx(
        (-1.4707, 12.7455), rel=2e-4
    )
    text = " ".join(repr(found).split())
    assert "nominal 90% limits" in text and "--claims 0.001" in text and "Quote only a claim" in text
    assert "With no curve assumed" not in text and "do not follow" not in text


@pytest.mark.parametrize(("stress", "note"), [(3, "(no-fire)"), (1e-9, "(no-fire, off the scale)")])
def test_the_figure_marks_a_claim_or_says_that_it_is_off_the_scale(claimed, stress, note):
    figure = claimed(lambda *_: stress, claims=0.001)[0].plot()
    marks = [line.get_xydata()[0].tolist() for line in figure.axes[1].lines if line.get_marker() == "<"]
    assert marks == [[stress, 0.001]] * (stress == 3)
    assert (figure.axes[1].get_xlim()[0] < stress) == (stress == 3)
    assert figure.legends[0].get_texts()[0].get_text().endswith(note)


def test_the_command_a_study_file_and_python_make_the_same_claims(command):
    flags = (
        "--design",
        "bruceton",
        "--transform",
        "none",
        "--claims",
        "20%",
        "--confidence",
        "0.8",
        "--seed",
        "5",
    )
    found = json.loads(command("fit", STAIRCASE, *flags, "--json", "--no-report", "--out", "out").stdout)
    (claim,) = found["claims"]
    assert list(claim) == ["group", "probability", "confidence", "stress", "side", "method", "extrapolated"]
    assert (claim["probability"], claim["confidence"], claim["side"]) == (0.2, 0.8, "below")
    assert [row["link"] for row in found["other_links"]] == ["logit", "cloglog", "loglog"]

    folder = ResultFolder(Path("out"))
    Path("again.toml").write_text(as_toml(folder.study))
    assert "already complete" in command("run", "again.toml", "--out", "out", "--no-report").stdout
    assert folder.summary.conclusion[0].startswith(f"Below Drop height {str(claim['stress'])[:4]}")
    with house_style():
        assert "marks each claim" in report(folder).pictures[0].caption

    shots = pd.read_csv(STAIRCASE)
    keys = {"design": "bruceton", "transform": "none", "claims": 0.2, "confidence": 0.8, "seed": 5, **FEW}
    result = simcore.fit_response(stress=shots.iloc[:, 1], failures=shots.Result, link="logit", **keys)
    assert result.claims["stress"][0] == found["other_links"][0]["stress"]
    assert result.other_links["stress"][0] == claim["stress"]


def test_dixon_and_moods_estimates_stand_beside_the_fit_of_a_staircase(tmp_path):
    study = {"kind": "response", "data": str(STAIRCASE), "transform": "none", **FEW}
    fit = studies.run(study | {"design": "bruceton"}, out=tmp_path / "a", report=False).table("fits").iloc[0]
    # The 11 failures: one at 100, five at 120, four at 140 and one at 160.
    failed = np.repeat([100, 120, 140, 160], [1, 5, 4, 1])
    assert fit.dixon_mood_mu == pytest.approx(failed.mean() - 10)
    assert fit.dixon_mood_sigma == pytest.approx(1.62 * 20 * (failed.var() / 400 + 0.029))
    assert ResultFolder(tmp_path / "a").summary.tables[1].rows == [["all", "119.09", "20.75"]]
    for name, keys in (("fixed", {}), ("uneven", {"design": "bruceton", "transform": "log"})):
        assert (
            studies.run(study | keys, out=tmp_path / name, report=False)
            .table("fits")
            .dixon_mood_mu.isna()
            .all()
        )


def hash_of(order=slice(None), **keys):
    data = {name: column[order].tolist() for name, column in NEYER.items()}
    return study_hash(read({"kind": "response", "data": data, "transform": "none", **keys}, Path()).resolved)


def test_only_an_adaptive_design_hashes_the_order_and_only_keys_in_use_count():
    backwards = slice(None, None, -1)
    assert hash_of() == hash_of(backwards) == hash_of(design="fixed", seed=3)
    assert (
        hash_of(claims=0.1)
        == hash_of(backwards, claims=0.1, confidence=0.95, seed=0)
        != hash_of(claims=0.1, seed=1)
    )
    assert hash_of(**NEYER_KEYS) == hash_of(**NEYER_KEYS, probability=0.1) != hash_of(backwards, **NEYER_KEYS)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--design bruceton", "needs --transform"),
        ("--design neyer --transform none --low 1", "needs --sigma-guess"),
        ("--design nayer --transform none", "neyer"),
        ("--low 1 --high 2", "only an adaptive design takes --low, --high"),
        ("--probability 0.001", "use --claims"),
        ("--confidence 0.9", "--confidence is that of --claims"),
        ("--claims 0.1 --confidence 95", "for 95% write 0.95"),
        ("--claims 0.1 --confidence 0.05", "--confidence must be from 0.5"),
        ("--claims 0,0.5", "claims must be above 0"),
        ("--claims from=0.01,to=0.99,step=0.01", "at most 30"),
        ("--claims 0.1 --seed -1", "seed must be a whole number"),
    ],
)
def test_bad_keys_are_refused_by_name(command, flags, words):
    result = command("fit", STAIRCASE, *flags.split())
    assert result.exit_code == 2 and words in result.stderr and not Path("results").exists()


@pytest.mark.parametrize(
    ("data", "keys", "words"),
    [(LEVELS, {"transform": "log"}, "a row for each shot"), (NEYER, {}, "needs `transform`")],
)
def test_python_refuses_a_design_without_its_order_or_its_scale(data, keys, words):
    with pytest.raises(simcore.InputError, match=words):
        simcore.fit_response(**data, design="bruceton", **keys)
