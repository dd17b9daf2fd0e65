"""Plans that stop early, as `plan` hands them over: relations between them, and their words against their limits."""

import simcore
from studies.questions.plan.steps import steps_table
from tests.soak.harness import assert_close, check, log_uniform


def draw_requirement(rng):
    theta_crit = log_uniform(rng, 0.03, 0.3, 2)
    return {
        "theta_crit": theta_crit,
        "theta_good": round(theta_crit / rng.choice([2, 3, 5, 10]), 4),
        "level": rng.choice([0.8, 0.9, 0.95]),
        "failures": rng.choice([0, 1, 2, 3]),
    }


def as_printed(found):
    """The plan that a technician reads from the table."""
    looks, accept_max, reject_min = [], [], []
    for tests, accept, reject in steps_table(found).rows:
        ends = [int(end.replace(",", "")) for end in tests.split(" to ")]
        for n in range(ends[0], ends[-1] + 1):
            looks.append(n)
            accept_max.append(-1 if accept == "-" else int(accept))
            reject_min.append(n + 1 if reject == "-" else int(reject))
    table = simcore.Table(accept_max=accept_max, reject_min=reject_min)
    return simcore.sequential_sweep(table, n=looks, theta=[found.theta_good, found.theta_bad])


@check(draw_requirement, cases=60, quick=3)
def more_looks_keep_the_protection_and_cost_no_more_tests(**asked):
    fixed = simcore.plan(**asked)
    to_beat = fixed.n
    for way in ({"stages": 2}, {"sequential": True}):
        found = simcore.plan(**asked, **way)
        assert found.lower_bound <= min(found.objective, to_beat * (1 + 1e-9))
        assert found.n <= 1.5 * fixed.n
        followed = as_printed(found)
        assert followed.p_reject[0, -1, 0] <= fixed.producer_risk * (1 + 1e-9)
        assert followed.p_accept[0, -1, 1] <= (1 - asked["level"]) * (1 + 1e-9)
        assert_close(followed.expected_tests[0, -1].mean(), found.objective, 1e-9, what="expected tests")
        to_beat = found.objective
