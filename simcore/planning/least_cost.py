"""The plan of least expected cost, with its classical risks, beside the best fixed plan."""

from dataclasses import replace

from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement
from simcore.distributions.prior import as_any_prior, prior_text
from simcore.planning.course import Course, require, searched_plan
from simcore.planning.money import Cheapest, cheapest_plan
from simcore.planning.request import COSTS, SEARCH_KEYS, good_product
from simcore.planning.result import Compared, Plan
from simcore.rules.arguments import Asked, Mistakes, as_asked, requirement


def least_cost_plan(asked: Asked) -> Plan:
    mistakes = Mistakes()
    limit = mistakes.check(requirement, asked.get("theta_crit"), asked.get("reliability"))
    prior = mistakes.check(as_any_prior, asked["design_prior"])
    mistakes.raise_any()
    good = good_product(asked.get("theta_good"), limit)

    def cheapest(*keys: str) -> Cheapest:
        given = {key: asked[key] for key in (*COSTS, "max_tests", *keys) if key in asked}
        return cheapest_plan(prior=prior, theta_crit=limit, **given)

    def judged(name: str, plan: Cheapest) -> Compared:
        row = Course.of(plan.looks, plan.accept_max, plan.reject_min).compared(name, good, limit)
        return replace(row, objective=float(plan.expected_cost), tests_under_prior=float(plan.expected_tests))

    found = cheapest(*SEARCH_KEYS)
    compared = [judged("this plan", found)]
    if asked.keys() & SEARCH_KEYS:
        compared.append(judged("cheapest fixed", cheapest()))
    require(
        found.expected_cost <= found.cost_without_testing * (1 + 1e-9), "it costs no more than not testing"
    )
    warnings = doubt_about_requirement(limit, as_reliability="reliability" in asked)
    warnings += doubt_about_prior(prior, limit, f"{prior_text(prior)} (the design prior)")
    return searched_plan(
        compared,
        found.lower_bound,
        warnings,
        theta_good=good,
        theta_bad=limit,
        proven_optimal=bool(found.proven_optimal),
        fixed_n=compared[-1].course.n,
        expected_cost=float(found.expected_cost),
        cost_without_testing=float(found.cost_without_testing),
        value_of_perfect_information=float(found.value_of_perfect_information),
        _asked=as_asked(asked),
    )
