"""What reliability the evidence shows for the system, from `claim_row`. Older folders have no bounds."""

from collections.abc import Iterator
from dataclasses import dataclass

from simcore.estimation.bounds import confidence_bound
from simcore.rules.definitions import CLOPPER_PEARSON
from simcore.system.cautions import in_conflict
from simcore.system.evidence.doubts import CONFLICT_P_VALUE
from simcore.system.evidence.evidence import least_prior_bound
from simcore.system.structure.components import originals, uncertain_type
from studies.kinds.folder import ResultFolder
from studies.kinds.system.phrases import column_range, listed
from studies.kinds.system.read import components_of
from studies.kinds.system.views import Row, summary_row
from studies.presentation.safe_digits import reliability_at_least
from studies.presentation.summary import TextTable
from studies.presentation.wording import counted, number, percent, percent_at_least, upper_bound

# From whether any component has been tested, which a result in Python does not say.
_COMPONENT_TESTS = {True: "component tests", None: "any component tests", False: ""}


@dataclass(frozen=True)
class Bound:
    """`upper` is on the failure probability, under the least favourable prior. `mean` names a pair of columns."""

    evidence: str
    upper: float
    mean: str | None = None

    @property
    def label(self) -> str:
        return f"{self.evidence} ({'Bayesian' if self.mean else 'classical'})"


def claim_row(results: ResultFolder) -> Row:
    """The summary, with the units that are taken as `known` and the types that are `doubted`."""
    components = components_of(results.study)
    known = [
        name for name, first in originals(components).items() if components[first].probability is not None
    ]
    tested = [uncertain_type(name, own, [], 2) for name, own in components.items() if own.tests]
    return {**summary_row(results), "known": known, "doubted": in_conflict(tested)}


def doubt_about_priors(now: Row) -> str | None:
    if not now["doubted"]:
        return None
    names = listed(
        [f"{kind.name} ({kind.failures:,} of {kind.tests:,} failed)" for kind in now["doubted"]], 3
    )
    return (
        f"The tests of {names} conflict with {'their priors' if now['doubted'][1:] else 'its prior'}, so do not "
        "rely on any figure here that uses the priors until you know why."
    )


def _reliability(upper: float) -> str:
    return percent_at_least(reliability_at_least(upper))


def is_in_conflict(now: Row) -> bool:
    return now.get("conflict_p_value") is not None and now["conflict_p_value"] < CONFLICT_P_VALUE


def system_tests_alone(now: Row) -> float:
    tests, failures = float(now["system_tests"]), float(now["system_failures"])
    return float(confidence_bound(CLOPPER_PEARSON, tests, failures, now["level"], 0.0, True))


def system_result(now: Row) -> str:
    failures, tests = int(now["system_failures"]), int(now["system_tests"])
    return f"{counted(failures, 'failure') if failures else 'no failure'} in {counted(tests, 'whole-system test')}"


def bounds(now: Row, is_tested: bool | None) -> list[Bound]:
    tests = _COMPONENT_TESTS[is_tested]
    own = f"priors and {tests}" if tests else "priors alone"
    found = [
        ("component tests alone", now.get("classical_upper_bound"), None),
        (own, now.get("upper_bound_high"), "mean"),
    ]
    if now["system_tests"]:
        both = f"priors{tests and f', {tests}'} and system tests"
        found += [
            ("system tests alone", system_tests_alone(now), None),
            (both, now["combined_upper_bound_high"], "combined_mean"),
        ]
    return [Bound(evidence, upper, mean) for evidence, upper, mean in found if upper is not None]


def _from_components(now: Row, is_tested: bool | None) -> str:
    level, classical, bayesian = percent(now["level"]), now["classical_upper_bound"], now["upper_bound_high"]
    priors = "the priors" if now["upper_bound_low"] == bayesian else "the least favourable priors"
    believed = "" if bayesian is None else f"is at least {_reliability(bayesian)} with {level} probability"
    if classical is not None:
        known = now.get("known", ())
        proviso = f", taking the untested {listed(known)} as exactly known" if known else ""
        return (
            f"The component tests alone show a reliability of at least {_reliability(classical)} at {level} "
            f"confidence{proviso}{believed and f'; with {priors}, it {believed}'}."
        )
    if tests := _COMPONENT_TESTS[is_tested]:
        return believed and (
            f"On {priors} and {tests}, the reliability {believed}; the tests alone give no classical bound."
        )
    return believed and f"On {priors} alone, with no component tested, the reliability {believed}."


def _from_system_tests(now: Row) -> str:
    combined, result, level = now["combined_upper_bound_high"], system_result(now), percent(now["level"])
    alone = f"a reliability of at least {_reliability(system_tests_alone(now))} at {level} confidence"
    if is_in_conflict(now):
        return (
            f"The result of {result} conflicts with the model of the components; by itself it shows {alone}."
        )
    if combined is None or not now["variance_high"]:
        return f"The result of {result} does not conflict with the model, and by itself shows {alone}."
    return f"Adding {result}, the reliability is at least {_reliability(combined)} with {level} probability."


def claims(now: Row, is_tested: bool | None) -> list[str]:
    """A sentence on the components' evidence, unless their probabilities are known, and one on any system tests."""
    if "upper_bound_high" not in now:
        return []
    if is_in_conflict(now):
        return [
            _from_system_tests(now),
            "Find the cause before you rely on any figure that uses the components.",
        ]
    found = [_from_components(now, is_tested)] if now["variance_high"] else []
    return list(filter(None, [*found, now["system_tests"] and _from_system_tests(now)]))


def bounds_table(now: Row, is_tested: bool | None) -> TextTable:
    rows = [
        [
            bound.label,
            _reliability(bound.upper),
            upper_bound(bound.upper),
            column_range(now, bound.mean) if bound.mean and f"{bound.mean}_high" in now else "",
        ]
        for bound in bounds(now, is_tested)
    ]
    notes = [
        "The system tests conflict with the components, so the rows that use those are in doubt."
        * is_in_conflict(now),
        "A component's tests conflict with its prior, so the Bayesian rows are in doubt."
        * bool(now.get("doubted")),
        now["classical_note"],
        "The system tests alone give a Clopper-Pearson bound." * bool(now["system_tests"]),
        "Bayesian bounds are simulated, and moved to the safe side of that error."
        * bool(now.get("upper_bound_se") or now.get("combined_upper_bound_se")),
    ]
    return TextTable(
        f"What is shown, at the one-sided level {percent(now['level'])}",
        ["evidence", "reliability at least", "failure probability at most", "mean failure probability"],
        rows,
        " ".join(filter(None, notes)),
    )


def next_step(now: Row, limit: float | None) -> Iterator[str]:
    """A belief that any of the tests contradict is no prior to plan with."""
    if not now.get("prior") or is_in_conflict(now) or now.get("doubted"):
        return
    name = "combined_upper_bound" if now["system_tests"] else "upper_bound"
    bound = now[f"{name}_high"]
    if limit is not None and least_prior_bound(bound, now[f"{name}_se"]) <= limit < bound:
        yield (
            "This is too near the requirement for one approximate prior to size a test. Try a few more passes "
            "under [system_tests], and run the study again."
        )
    else:
        requirement = "--reliability R" if limit is None else f"--theta-crit {number(limit)}"
        yield (
            "One prior can only approximate all this, so allow a few tests to spare, and confirm the result by "
            f"running the study again with it. To size a test of the whole system: simcore plan {requirement} "
            f"--level {number(now['level'])} --prior {now['prior']}"
        )
