import pytest

import simcore

RISKS = "--theta-good 0.05 --theta-bad 0.15 --producer-risk 0.05"


# All but the last two are published, by jfa, AcceptanceSampling, JASP and others.
@pytest.mark.parametrize(
    ("flags", "n", "max_failures"),
    [
        ("--reliability 0.95 --level 0.95", 59, 0),
        ("--reliability 0.95 --level 0.9 --failures 1", 77, 1),
        ("--reliability 0.99 --level 0.95 --lot-size 1000", 258, 0),
        ("--reliability 0.95 --level 0.95 --prior alpha=1,beta=1", 58, 0),
        (f"{RISKS} --consumer-risk 0.075", 80, 7),
        (f"{RISKS} --consumer-risk 0.1 --lot-size 1000", 67, 6),
        ("--reliability 0.999999 --level 0.9", 2_302_584, 0),
        ("--theta-crit 0.01 --level 0.9 --lot-size 100", 90, 0),
    ],
)
def test_known_plans(answer, flags, n, max_failures):
    found = answer(f"plan {flags}")
    assert (found["n"], found["max_failures"]) == (n, max_failures)


def test_published_risks(answer):
    found = answer(f"plan {RISKS} --consumer-risk 0.1 --lot-size 1000")
    assert (round(1 - found["producer_risk"], 4), round(found["consumer_risk"], 4)) == (0.9564, 0.0994)
    curve = simcore.sweep(simcore.Fixed(max_failures=3), n=10, theta=[k / 100 for k in range(11)]).p_accept
    assert curve.ravel().round(7).tolist() == [
        *(1, 0.999998, 0.9999695, 0.9998529, 0.9995574, 0.9989715),
        *(0.9979707, 0.9964239, 0.9941987, 0.9911662, 0.9872048),
    ]


@pytest.mark.parametrize(
    "method",
    [
        {"interval": "wilson"},
        {"prior": "vacuous"},
        {"prior": simcore.Prior(mean_low=0.02, mean_high=0.04, strength_low=2, strength_high=200)},
    ],
)
def test_each_alternative_is_where_a_sweep_first_accepts(method):
    found = simcore.plan(theta_crit=0.05, level=0.8, theta_good=0.01, **method)
    rule = (simcore.Bayes if "prior" in method else simcore.Classical)(theta_crit=0.05, level=0.8, **method)
    swept = simcore.sweep(rule, n=range(400), theta=[0.01, 0.05])
    assert [row.max_failures for row in found.alternatives] == list(range(6))
    for row in found.alternatives:
        assert swept.accept_max[0, row.n - 1 : row.n + 1].tolist() == [row.max_failures - 1, row.max_failures]
        assert [row.p_accept_good, row.p_accept_bad] == pytest.approx(swept.p_accept[0, row.n], rel=1e-10)


def test_json_has_only_what_applies(answer):
    assert not {"n_stable", "producer_risk", "assurance"} & set(answer("plan --theta-crit 0.05"))
    found = answer("plan --theta-crit 0.05 --design-prior uniform")
    assert found["assurance"] == pytest.approx(1 / 60, rel=1e-12)
    assert found["posterior_consumer_risk"] == pytest.approx(0.95**60, rel=1e-10)


def test_a_prior_that_needs_no_tests_is_pointed_out(answer):
    found = answer("plan --theta-crit 0.05 --prior alpha=1,beta=200 --design-prior uniform")
    assert (found["n"], found["assurance"], found["posterior_producer_risk"]) == (0, 1, None)
    assert "by assumption" in found["warnings"][0]


def test_the_words(command):
    text = command(*f"plan {RISKS} --consumer-risk 0.1 --lot-size 1000 --design-prior vacuous".split()).stdout
    assert "Run 67 tests, and accept on at most 6 failures." in text and "from 75 on" in text
    assert "a lot with 150 bad units" in text and "at least 0" in text
    assert "90% confidence (one-sided" in command("plan", "--reliability", 0.95, "--level", 0.9).stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "--theta-good 0.2 --theta-bad 0.1 --producer-risk 0.1 --consumer-risk 0.1",
            "must be below --theta-bad",
        ),
        ("--theta-good 0.2 --theta-crit 0.1", "must be below --theta-crit"),
        ("--theta-crit 0", "never fails"),
        ("--theta-crit 1e-12", "no number of tests up to 1,000,000,000"),
        ("--theta-crit 0.01 --prior mean=0.5,strength=1e10", "less set against it"),
        ("--theta-crit 0.01 --lot-size 100 --failures 1", "allow fewer failures"),
        ("--theta-crit 0.01 --lot-size 100 --failures 2 --prior uniform", "allow fewer failures"),
        ("--theta-crit 0.5 --lot-size 10 --failures 20", "allow fewer failures"),
        ("--theta-good 1e-11 --theta-bad 1e-10 --producer-risk 0.1 --consumer-risk 0.1", "no plan of up to"),
        ("--theta-good 0.1 --theta-bad 0.100000001 --producer-risk 0.1 --consumer-risk 0.1", "further apart"),
        (RISKS, "needs --consumer-risk"),
        (f"{RISKS} --consumer-risk 0.96", "less than 1"),
        (f"{RISKS} --consumer-risk 0.1 --prior uniform", "--prior belongs to a fixed demonstration"),
        ("--theta-crit 0.1 --lot-size 1e7 --design-prior uniform", "leave out --lot-size"),
        ("", "state the requirement"),
    ],
)
def test_what_cannot_be_planned_gets_a_message(refusal, flags, message):
    assert message in refusal(f"plan {flags}")
