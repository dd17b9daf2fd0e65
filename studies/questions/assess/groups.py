"""How an assessment by group is shown."""

from dataclasses import replace

from simcore.estimation.assessment.results import DEMONSTRATED, Assessment
from simcore.estimation.counts import UNLIKE_GROUPS, group_name, p_words
from simcore.rules.real_risk import result_words
from studies.presentation.summary import TextTable
from studies.presentation.wording import number, percent
from studies.questions.assess.setting import scope, shape_tables
from studies.questions.assess.tables import finding_words, found_bounds, legend, method_labels
from studies.questions.assess.verdicts import basis, dissent, listed, required, verdict
from studies.questions.requirement import Terms, caveat


def name_of(group: Assessment) -> str:
    return group_name(group.by, str(group.group))


def pooled(judged: Assessment) -> list[Assessment]:
    """All the groups as one more, unless they differ too much for that to mean anything."""
    is_alike = len(judged.groups) > 1 and (judged.p_value or 0) >= UNLIKE_GROUPS
    return [replace(judged, group="all together")] * is_alike


def _weakest(judged: Assessment) -> Assessment:
    return max(judged.groups, key=lambda one: one.results[0].upper_bound_high)


def _reliability(upper_bound: float) -> str:
    return "nothing" if upper_bound == 1 else Terms(True).bound(upper_bound)


def _claims(judged: Assessment) -> str:
    ends = min(judged.groups, key=lambda one: one.results[0].upper_bound_high), _weakest(judged)
    claims = [f"{_reliability(one.results[0].upper_bound_high)} for {name_of(one)}" for one in ends]
    if len({one.results[0].upper_bound_high for one in ends}) == 1:
        span = f"{_reliability(ends[0].results[0].upper_bound_high)} for {listed(list(map(name_of, judged.groups)))}"
    else:
        span = " and ".join(claims) if len(judged.groups) == 2 else f"from {claims[0]} down to {claims[1]}"
    return f"At {basis(judged)}, you can claim{scope(judged)} {span}."


def _findings(judged: Assessment, theta_crit: float) -> str:
    names: dict[str, list[str]] = {}
    for one in judged.groups:
        names.setdefault(verdict(one, one.results[0]), []).append(name_of(one))
    clauses = "; it ".join(f"{words} for {listed(some)}" for words, some in names.items())
    return f"{required(judged, theta_crit)} {clauses} (at {basis(judged)})."


def _pooling(judged: Assessment, p_value: float) -> list[str]:
    fisher, lead = f"Fisher's test, {p_words(p_value)}", judged.results[0]
    if p_value < UNLIKE_GROUPS:
        return [f"The groups differ by more than chance ({fisher}), so do not pool them."]
    if len(judged.groups) == 1:
        return []
    alike = f"The groups show no difference beyond chance ({fisher}), which does not prove them alike"
    # A pooled pass would be quoted over a group that has failures and did not pass.
    if lead.decision == "accept" and any(
        one.failures and one.results[0].decision != "accept" for one in judged.groups
    ):
        return [f"{alike}. Pool them only if you know them to be the same product."]
    together = (
        f"they support {_reliability(lead.upper_bound_high)}"
        if judged.theta_crit is None
        else f"the requirement {verdict(judged, lead)}"
    )
    return [f"{alike}; pooled, with {result_words(judged.failures, judged.tests)}, {together}."]


def _shape(judged: Assessment) -> list[str]:
    if not judged.weibull_shape or not judged.other_shapes:
        return []
    if judged.theta_crit is None:
        weakest = _weakest(judged)
        left = f"you can claim {_reliability(weakest.other_shapes[-1].upper_bound)} for {name_of(weakest)}"
    else:
        names = [name_of(one) for one in judged.groups if one.other_shapes[-1].finding == DEMONSTRATED]
        left = f"the requirement is demonstrated for {listed(names) if names else 'no group'}"
    return [
        f"This rests on a Weibull shape of {number(judged.weibull_shape)}: if it is really "
        f"{number(judged.other_shapes[-1].weibull_shape)}, {left}."
    ]


def group_conclusion(judged: Assessment, p_value: float) -> list[str]:
    opening = _claims(judged) if judged.theta_crit is None else _findings(judged, judged.theta_crit)
    sentences = [opening, *_pooling(judged, p_value), *_shape(judged)]
    if disputed := [name_of(one) for one in judged.groups if dissent(one)]:
        sentences.append(f"For {listed(disputed)}, the finding depends on the method.")
    # That the groups differ is a warning too, and has been said.
    has_more = len(judged.warnings) > (p_value < UNLIKE_GROUPS)
    return sentences + caveat(judged.warnings) * has_more


def group_tables(judged: Assessment) -> list[TextTable]:
    labels, parts = method_labels(judged), [*judged.groups, *pooled(judged)]
    deciding = [] if judged.theta_crit is None else labels
    rows = [
        [
            str(one.group),
            *map(finding_words, one.results[: len(deciding)]),
            f"{one.tests:,}",
            f"{one.failures:,}",
            *found_bounds(one.results[0], one.theta_crit),
        ]
        for one in parts
    ]
    table = TextTable(
        f"{'Findings' if deciding else 'Bounds'} by {judged.by or 'group'}",
        [judged.by or "group", *deciding, "tests", "failures", "failure prob. <=", "reliability >="],
        rows,
        f"The bounds are one-sided, by {labels[0]}. Each holds at {percent(judged.level)} for its own group, "
        f"not for all groups at once.{legend(judged)}",
        text_columns=1 + len(deciding),
    )
    return [table, *shape_tables(judged, parts)]
