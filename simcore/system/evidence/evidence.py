"""What the tests of the components, and of the whole system, show of its failure probability."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.prior import prior_text
from simcore.distributions.streams import stream
from simcore.errors import InputError
from simcore.limits import check_count, check_probability
from simcore.system.distribution import sampling
from simcore.system.distribution.histogram import FEWEST_IN_TAIL
from simcore.system.distribution.prior_choice import PriorChoice
from simcore.system.evidence import matching
from simcore.system.evidence.classical import Classical, classical_bound
from simcore.system.evidence.exact import exact_bound
from simcore.system.evidence.weighting import SAFE_ERRORS, Belief, predicted_tails, weighted_belief
from simcore.system.model import PART_NANOSECONDS, Model
from simcore.system.moments.program import MEAN, VARIANCE, evaluate
from simcore.system.structure.components import Betas

DEFAULT_LEVEL = 0.95

_RANGES = ("upper_bound", "combined_mean", "combined_upper_bound")
EVIDENCE_NUMBERS = (
    *("level", "system_tests", "system_failures"),
    "classical_upper_bound",
    *(f"{name}_{end}" for name in _RANGES for end in ("low", "high", "se")),
    "effective_draws",
    "conflict_p_value",
)
EVIDENCE_TEXTS = ("classical_note", "prior")
PART_COLUMNS = (
    *("mean", "variance", "upper_bound", "upper_bound_se"),
    *(
        "combined_mean",
        "combined_mean_se",
        "combined_upper_bound",
        "combined_upper_bound_se",
        "effective_draws",
    ),
    *("so_few", "so_many"),
)

_SEED = 0
_PRIORS, _PRIORS_WITH_SYSTEM_TESTS = 6, 18
_USUAL_DRAWS, _MOST_DRAWS = 100_000, 2**21
_USUAL_NANOSECONDS, _MOST_NANOSECONDS = 0.15e9, 10e9
# A bound is relied on to pass if its draws would have to be this many standard errors out for it not to.
_RELIABLE_ERRORS = 3


def _checked_tests(system_tests: object) -> tuple[int, int]:
    if not isinstance(system_tests, tuple | list) or len(system_tests) != 2:
        raise InputError(f"system_tests must be a pair (tests, failures), not {system_tests!r:.60}")
    tests, failures = check_count("tests", system_tests[0], least=1), check_count("failures", system_tests[1])
    if failures > tests:
        raise InputError(f"failures ({failures:,}) is above tests ({tests:,}); tests counts them too")
    return tests, failures


def least_prior_bound(bound: float, error: float) -> float:
    """The matched beta stands as published unless its own bound is below this: 1% beyond the simulation's error."""
    return 0.99 * (bound - 2 * SAFE_ERRORS * error)


class Evidence:
    """A part for each prior that is tried. The draws are fixed, so the numbers depend on the study alone."""

    def __init__(
        self, model: Model, level: float = DEFAULT_LEVEL, system_tests: tuple[int, int] | None = None
    ) -> None:
        self.model, self.level = model, check_probability("level", level)
        self.system_tests = None if system_tests is None else _checked_tests(system_tests)
        most = _PRIORS_WITH_SYSTEM_TESTS if self.system_tests else _PRIORS
        self._choice = PriorChoice(model, most, _USUAL_DRAWS, None, np.array([self.level]))
        self.part_count = self._choice.count

    @cached_property
    def _classical(self) -> Classical:
        return classical_bound(self.model, self.level)

    @property
    def warnings(self) -> list[str]:
        """Those known before any draws; `evidence_warnings` has the rest."""
        return list(self._classical.warnings)

    @cached_property
    def _priors(self) -> Betas:
        return self._choice.priors(_SEED)

    def _draw_counts(self) -> tuple[int, int]:
        """Those to begin with, and the most that the system's tests may call for."""
        each = sampling.draw_nanoseconds(self.model)
        needed = 2 * FEWEST_IN_TAIL / min(self.level, 1 - self.level)
        limit = min(_MOST_DRAWS, max(100 * FEWEST_IN_TAIL, _MOST_NANOSECONDS / each))
        first = min(limit, max(needed, min(_USUAL_DRAWS, _USUAL_NANOSECONDS / each)))
        return math.ceil(first), math.ceil(min(limit, max(20 * needed, PART_NANOSECONDS / each)))

    def level_to_pass(self) -> float:
        """What P(theta <= x) must truly be, for the bound from the components to be relied on to be at most x."""
        if len(self.model.testable) == 1:
            return self.level
        draws, level = self._draw_counts()[0], self.level
        seen = min(1.0, level + SAFE_ERRORS * math.sqrt(level * (1 - level) / draws))
        # Wilson's limit, which stays below 1.
        pull = _RELIABLE_ERRORS**2 / draws
        return (seen + pull / 2 + math.sqrt(pull * seen * (1 - seen) + pull**2 / 4)) / (1 + pull)

    def component_bound(self) -> float:
        """The column `upper_bound_high`."""
        column = PART_COLUMNS.index("upper_bound")
        return float(np.max([self.compute(part)[0, column] for part in range(self.part_count)]))

    def compute(self, part: int) -> Floats:
        """One row of `PART_COLUMNS`."""
        model, prior = self.model, Betas(*(values[:, [part]] for values in self._priors))
        moments = evaluate(model.program, model.values_at(prior), model.no_tests[:, None])[:, 0]
        mean, variance = moments[MEAN], moments[VARIANCE]
        if model.has_exact_variance and variance == 0:
            thetas, alone = np.array([mean]), Belief(mean, 0, mean, 0)
            combined = alone
        else:
            # Every prior has the same stream, so that their differences are not drowned in noise.
            state, (first, most) = stream(_SEED, sampling.EVIDENCE), self._draw_counts()
            betas = Betas(*(values[:, 0] for values in prior))
            draws = sampling.draw_thetas(model, betas, state, first)
            exact = exact_bound(model, betas, self.level)
            alone = (
                weighted_belief(draws, mean, self.level, 0, 0) if exact is None else Belief(mean, 0, exact, 0)
            )
            combined = alone
            if self.system_tests:
                combined = weighted_belief(draws, mean, self.level, *self.system_tests)
                wanted = _USUAL_DRAWS * first / combined.effective_draws if combined.bound >= 0 else most
                if (more := int(min(most, wanted)) - first) > 0:
                    extra = sampling.draw_thetas(model, betas, state, more)
                    draws = np.concatenate([draws, extra], axis=1)
                    combined = weighted_belief(draws, mean, self.level, *self.system_tests)
            thetas = draws[0]
            variance = variance if model.has_exact_variance else np.mean((thetas - mean) ** 2)
        row = np.full(len(PART_COLUMNS), np.nan)
        row[:4] = mean, variance, alone.bound, alone.bound_se
        if self.system_tests:
            row[4:] = *combined, *predicted_tails(thetas, *self.system_tests)
        return row[None]

    def columns(
        self, rows: Floats, means: tuple[float, float], variances: tuple[float, float]
    ) -> dict[str, float | str | None]:
        """From the parts' rows, and the ranges of the mean and the variance that the components give."""
        parts = dict(zip(PART_COLUMNS, np.transpose(rows), strict=True))
        tests, failures = self.system_tests or (math.nan, math.nan)
        numbers = {"level": self.level, "system_tests": tests, "system_failures": failures}
        numbers["classical_upper_bound"] = self._classical.bound
        for name in _RANGES:
            # One prior without an answer leaves the set without one, as NaN spreads.
            values, errors = parts[name], parts[f"{name}_se"]
            numbers[f"{name}_low"], numbers[f"{name}_high"] = values.min(), values.max()
            numbers[f"{name}_se"] = errors[values.argmax()]
        numbers["effective_draws"] = parts["effective_draws"].min()
        # A set of priors conflicts with the tests only if all its members do.
        numbers["conflict_p_value"] = np.min([1, 2 * parts["so_few"].max(), 2 * parts["so_many"].max()])
        points = np.array([means, variances])
        if not self.model.is_precise:
            points = np.column_stack([points, [parts["mean"], parts["variance"]]])
        texts = {"classical_note": self._classical.note, "prior": self._prior(points, numbers)}
        return {**{name: float(value) for name, value in numbers.items()}, **texts}

    def _prior(self, points: Floats, numbers: Mapping[str, float]) -> str | None:
        """`points` has rows of means and variances. A prior that the draws cannot check is not given."""
        name = "combined_upper_bound" if self.system_tests else "upper_bound"
        bound = numbers[f"{name}_high"]
        if math.isnan(bound) or not points[1].any():
            return None
        prior = matching.matched_prior(points[0], points[1], *(self.system_tests or (0, 0)))
        if matching.upper_bound(prior, self.level) < least_prior_bound(bound, numbers[f"{name}_se"]):
            prior = matching.raised_to(prior, bound, self.level)
        return prior_text(matching.shortened(prior))
