"""How a plan that was searched for is shown: one of fewest tests, or of least expected cost."""

from collections.abc import Iterator

from simcore.planning.result import Compared, Plan
from simcore.rounding import rounded_down
from simcore.rules.arguments import complement
from studies.presentation.summary import Summary, TextTable
from studies.presentation.wording import counted, number, percent, percent_at_most
from studies.questions.plan.belief import belief_findings
from studies.questions.plan.steps import instruction, steps_table
from studies.questions.requirement import Terms, percent_within, prior_name, requirement_words

# A gap below this is rounding.
_NO_GAP = 1e-7
_NOTABLE_GAP = 1e-4
_OBJECTIVES = {
    "good": "for the good product",
    "bad": "for the bad product",
    "average": "over the good and the bad product",
    "worst": "for the product that takes longest",
}


def _tests(mean: float) -> str:
    return f"{mean:,.1f}"


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.4g}"


def _risk(value: float, limit: float | None = None) -> str:
    """A risk that holds its limit is not rounded past one that was typed."""
    is_held = limit is not None and value <= limit * (1 + 1e-9) and limit == float(f"{limit:.9g}")
    return percent_within(value, limit if is_held else None)


def _at_most(value: float, limit: float | None = None) -> str:
    return f"at most {_risk(value, limit)} of the time".replace("at most under", "under")


def _family(found: Plan) -> str:
    """The plans among which this one was sought."""
    asked = found._asked
    cap = f" of up to {counted(int(asked['max_tests']), 'test')}" if "max_tests" in asked else ""
    if "stages" in asked:
        return f"plan{cap} in {counted(int(asked['stages']), 'stage')}"
    return (
        "plan with these looks" if "looks" in asked else f"{'fixed ' * ('sequential' not in asked)}plan{cap}"
    )


def _proof(found: Plan, better: str) -> str:
    if found.proven_optimal and (found.gap or 0) < _NO_GAP:
        return f"This plan is proved best: no {_family(found)} {better}."
    gap = percent_at_most(max(found.gap or 0, _NO_GAP))
    return f"This plan is not proved best, but no {_family(found)} can beat it by more than {gap}."


def _protection(found: Plan) -> str:
    asked, terms, own = found._asked, Terms.of(found._asked), found._compared[0]
    passes = f"passes {_at_most(own.consumer_risk, asked['risks'].consumer_risk)}"
    rejected = f"is rejected {_at_most(own.producer_risk, asked['risks'].producer_risk)}"
    good = terms.exactly(found.theta_good)
    if "theta_bad" in asked:
        return f"A product with {terms.exactly(found.theta_bad)} or more {passes}, and one with {good} {rejected}."
    level = percent(complement(asked["risks"].consumer_risk))
    return (
        f"A pass demonstrates {terms.required(found.theta_bad)} at {level} confidence: a product that misses "
        f"the requirement {passes}. One with {good} {rejected}."
    )


def _effort(found: Plan) -> str:
    own = found._compared[0]
    return (
        f"On average the good product takes {_tests(own.tests_good)} tests and the bad one {_tests(own.tests_bad)}, "
        f"and none takes more than {found.n:,}; the fixed plan takes {found.fixed_n:,}."
    )


def _findings(found: Plan) -> Iterator[str]:
    asked, own = found._asked, found._compared[0]
    bound = (
        f" No such plan takes under {rounded_down(found.lower_bound or 0, 6):,g}."
        if (found.gap or 0) > _NOTABLE_GAP
        else ""
    )
    yield (
        f"The search minimised the mean number of tests {_OBJECTIVES[asked['minimise']]}, which is "
        f"{own.objective:,.2f}. It covers the plans whose limits never fall from one look to the next.{bound}"
    )
    if "theta_bad" not in asked:
        yield f"Requirement: {requirement_words(found.theta_bad)}. The bad product is one right at that limit."
    if "theta_good" not in asked:
        yield "The good product is taken to fail half as often as the limit allows; set it with --theta-good."
    if "producer_risk" not in asked:
        yield (
            "The producer's risk is held to that of the fixed plan which allows "
            f"{counted(int(asked.get('failures', 0)), 'failure')}; change it with --failures or --producer-risk."
        )


def _at_once(found: Plan) -> Iterator[str]:
    course, bad = found._compared[0].course, "bad" if found.expected_cost is None else "marginal"
    if course.is_staged and len(course.looks) > 1:
        tests = course.rejecting_at_once().outcomes(found._in_test([found.theta_good, found.theta_bad]))[3]
        yield (
            "If you test one unit at a time, you may reject as soon as the failures reach the next look's limit. "
            f"The risks stay the same, and the good product then takes {_tests(tests[0])} tests on average "
            f"and the {bad} one {_tests(tests[1])}."
        )


def _comparison(found: Plan) -> TextTable:
    risks, is_worst = found._asked["risks"], found._asked["minimise"] == "worst"

    def cells(row: Compared) -> list[str]:
        course = row.course
        is_capped = course.reject_min[-1] == course.accept_max[-1] + 1
        held = ((row.producer_risk, risks.producer_risk), (row.consumer_risk, risks.consumer_risk))
        return [
            row.name,
            f"{course.n:,}" if is_capped else "no cap",
            *map(_tests, [row.tests_good, row.tests_bad] + [row.objective] * is_worst),
            *(_risk(risk, limit) + "!" * (risk > limit * (1 + 1e-9)) for risk, limit in held),
        ]

    rows = list(map(cells, found._compared))
    means = [f"mean, {whose}" for whose in ["good", "bad"] + ["worst"] * is_worst]
    note = "The means are numbers of tests. Rejecting at once stops on the failure that settles the matter."
    note += "\n! marks a risk above the one that was asked for." * any("!" in "".join(row) for row in rows)
    header = ["plan", "most tests", *means, "good rejected", "bad passes"]
    return TextTable("Beside other plans", header, rows, note)


def _worth(found: Plan) -> str:
    cost, untested = found.expected_cost or 0.0, found.cost_without_testing or 0.0
    if found.n == 0:
        return f"Under the design prior this has an expected cost of {_money(cost)}, and no test repays what it costs."
    return (
        f"Under the design prior, the expected cost of the tests and the decision is {_money(cost)}, against "
        f"{_money(untested)} for deciding with no test, "
        f"so testing is worth {_money(untested - cost)} beyond what it costs."
    )


def _classical_risks(found: Plan) -> str:
    terms, own = Terms.of(found._asked), found._compared[0]
    if found.n == 0:
        return "The decision rests on the design prior alone, and demonstrates nothing."
    return (
        f"Whatever the prior, a product that misses the requirement of {terms.required(found.theta_bad)} passes "
        f"{_at_most(own.consumer_risk)}, and one with {terms.exactly(found.theta_good)} is rejected "
        f"{_at_most(own.producer_risk)}."
    )


def _money_findings(found: Plan) -> Iterator[str]:
    asked = found._asked
    cost = {key: f"{value:,.12g}" for key, value in asked.items() if key.endswith("_cost")}
    deciding = (
        f"accepting costs {cost['field_cost']} times the failure probability, and rejecting costs {cost['reject_cost']}"
        if "field_cost" in cost
        else f"accepting a product that misses the requirement costs {cost['false_accept_cost']}, "
        f"and rejecting one that meets it costs {cost['false_reject_cost']}"
    )
    yield f"Requirement: {requirement_words(found.theta_bad)}. Design prior: {prior_name(asked['design_prior'])}."
    yield f"A test costs {cost['test_cost']}, {deciding}."
    yield (
        f"Knowing the failure probability exactly would be worth {_money(found.value_of_perfect_information or 0)}, "
        "and no test can be worth more."
    )
    if found.n == asked.get("max_tests") and "looks" not in asked:
        yield f"The plan can reach its cap of {number(found.n)} tests, so a higher cap may cost less."


def _money_comparison(found: Plan) -> TextTable:
    rows = [
        [
            row.name,
            f"{row.course.n:,}",
            _tests(row.tests_under_prior or 0),
            _money(row.objective),
            _risk(row.producer_risk),
            _risk(row.consumer_risk),
        ]
        for row in found._compared
        if row.course.n
    ]
    rows.append(["no test", "0", _tests(0), _money(found.cost_without_testing or 0), "", ""])
    terms = Terms.of(found._asked)
    note = (
        f"Mean tests and costs are under the design prior. Good: {terms.exactly(found.theta_good)}"
        f"{' (set it with --theta-good)' * ('theta_good' not in found._asked)}.\n"
        f"Marginal: {terms.exactly(found.theta_bad)}."
    )
    header = ["plan", "most tests", "mean tests", "expected cost", "good rejected", "marginal passes"]
    return TextTable("Beside other plans", header, rows, note)


def searched_summary(found: Plan) -> Summary:
    if found.expected_cost is None:
        minimise = found._asked["minimise"]
        whose = f" {_OBJECTIVES[minimise]}" * (minimise != "average")
        said = [
            _protection(found),
            _effort(found),
            _proof(found, f"holds both risks with fewer tests on average{whose}"),
        ]
        answer, tables = list(_findings(found)), [_comparison(found)]
    else:
        said = [_worth(found), _classical_risks(found), _proof(found, "has a lower expected cost")]
        answer, tables = list(_money_findings(found)), [_money_comparison(found)] * (found.n > 0)
    if len(found.looks or ()) > 1:
        tables.insert(0, steps_table(found))
    answer += [*_at_once(found), *belief_findings(found)]
    return Summary(answer, tables, conclusion=[*instruction(found), *said])
