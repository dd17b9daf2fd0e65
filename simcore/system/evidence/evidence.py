"""What the tests of the components, and of the whole system, show of its failure probability."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats
from simcore.distributions.prior import prior_text
from simcore.distributions.quantiles import beta_quantile
from simcore.distributions.streams import stream
from simcore.errors import InputError
from simcore.limits import check_count, check_probability
from simcore.rounding import rounded_up
from simcore.system.distribution import sampling
from simcore.system.distribution.histogram import FEWEST_IN_TAIL
from simcore.system.distribution.prior_choice import PriorChoice
from simcore.system.evidence import matching
from simcore.system.evidence.classical import classical_bound
from simcore.system.evidence.weighting import SAFE_ERRORS, Belief, predicted_tails, weighted_belief
from simcore.system.model import PART_NANOSECONDS, Model
from simcore.system.moments.program import MEAN, VARIANCE, evaluate
from simcore.system.structure.components import Betas

DEFAULT_LEVEL = 0.95

_RANGES = ("upper_bound", "combined_mean", "combined_upper_bound")
NUMBER_COLUMNS = (
    "classical_upper_bound",
    *(f"{name}_{end}" for name in _RANGES for end in ("low", "high", "se")),
    "effective_draws",
    "conflict_p_value",
)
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
_CONFLICT = 0.05
# A matched prior's bound may fall short of the draws' by this share.
_MATCHING_SLACK = 0.01


class Note(NamedTuple):
    about: str
    is_warning: bool
    text: str


@dataclass(frozen=True)
class Findings:
    """`numbers` has `NUMBER_COLUMNS`, with NaN for those that do not apply."""

    numbers: dict[str, float]
    prior: str | None
    notes: list[Note]

    @property
    def warnings(self) -> list[str]:
        return [note.text for note in self.notes if note.is_warning]


def _checked_tests(system_tests: object) -> tuple[int, int]:
    if not isinstance(system_tests, tuple | list) or len(system_tests) != 2:
        raise InputError(f"system_tests must be a pair (tests, failures), not {system_tests!r:.60}")
    tests, failures = check_count("tests", system_tests[0], least=1), check_count("failures", system_tests[1])
    if failures > tests:
        raise InputError(f"failures ({failures:,}) is above tests ({tests:,}); tests counts them too")
    return tests, failures


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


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
    def _priors(self) -> Betas:
        return self._choice.priors(_SEED)

    def _draw_counts(self) -> tuple[int, int]:
        """Those to begin with, and the most that the system's tests may call for."""
        each = sampling.draw_nanoseconds(self.model)
        needed = 2 * FEWEST_IN_TAIL / min(self.level, 1 - self.level)
        limit = min(_MOST_DRAWS, max(100 * FEWEST_IN_TAIL, _MOST_NANOSECONDS / each))
        first = min(limit, max(needed, min(_USUAL_DRAWS, _USUAL_NANOSECONDS / each)))
        return math.ceil(first), math.ceil(min(limit, max(20 * needed, PART_NANOSECONDS / each)))

    def compute(self, part: int) -> Floats:
        """A row of `PART_COLUMNS`."""
        model, prior = self.model, Betas(*(values[:, [part]] for values in self._priors))
        moments = evaluate(model.program, model.values_at(prior), model.no_tests[:, None])[:, 0]
        mean, variance = moments[MEAN], moments[VARIANCE]
        if model.has_exact_variance and variance == 0:
            thetas, alone = np.array([mean]), Belief(mean, 0, mean, 0)
            combined = alone
        else:
            # Every prior has the same stream, so that their differences are not drowned in noise.
            state, (first, most) = stream(_SEED, sampling.EVIDENCE), self._draw_counts()
            draws = sampling.draw_thetas(model, Betas(*(values[:, 0] for values in prior)), state, first)
            combined = alone = weighted_belief(draws, mean, self.level, 0, 0)
            if self.system_tests:
                combined = weighted_belief(draws, mean, self.level, *self.system_tests)
                wanted = _USUAL_DRAWS * first / combined.effective_draws if combined.bound >= 0 else most
                if (more := int(min(most, wanted)) - first) > 0:
                    extra = sampling.draw_thetas(
                        model, Betas(*(values[:, 0] for values in prior)), state, more
                    )
                    draws = np.concatenate([draws, extra], axis=1)
                    combined = weighted_belief(draws, mean, self.level, *self.system_tests)
            thetas = draws[0]
            variance = variance if model.has_exact_variance else np.mean((thetas - mean) ** 2)
        row = np.full(len(PART_COLUMNS), np.nan)
        row[:4] = mean, variance, alone.bound, alone.bound_se
        if self.system_tests:
            row[4:] = *combined, *predicted_tails(thetas, *self.system_tests)
        return row

    def findings(self, rows: Floats, means: tuple[float, float], variances: tuple[float, float]) -> Findings:
        """From the parts' rows, and the ranges of the mean and the variance that the components give."""
        parts = dict(zip(PART_COLUMNS, np.transpose(rows), strict=True))
        classical = classical_bound(self.model, self.level)
        numbers = {"classical_upper_bound": classical.bound}
        for name in _RANGES:
            # One prior without an answer leaves the set without one, as NaN spreads.
            values, errors = parts[name], parts[f"{name}_se"]
            ends = values.min(), values.max(), errors[values.argmax()]
            numbers |= {f"{name}_{end}": float(v) for end, v in zip(("low", "high", "se"), ends, strict=True)}
        numbers["effective_draws"] = float(parts["effective_draws"].min())
        # A set of priors conflicts with the tests only if all its members do.
        tails = np.array([parts["so_few"].max(), parts["so_many"].max()])
        numbers["conflict_p_value"] = float(np.minimum(1, 2 * tails.min()))

        notes = [Note("classical_upper_bound", False, classical.note)]
        notes += [Note("classical_upper_bound", True, text) for text in classical.warnings]
        if math.isnan(numbers["upper_bound_high"]):
            text = (
                f"There is no Bayesian bound, because a level of {_percent(self.level)} needs too many draws."
            )
            notes.append(Note("upper_bound", True, text))
        elif self.system_tests:
            notes += self._doubts(numbers, is_worse=bool(tails.argmin()))
        if self.model.is_precise:
            points = np.array([means[1:], variances[1:]])
        else:
            points = np.array([[*means, *parts["mean"]], [*variances, *parts["variance"]]])
        prior, remarks = self._prior(points, numbers)
        return Findings(numbers, prior, notes + remarks)

    def _doubts(self, numbers: Mapping[str, float], *, is_worse: bool) -> list[Note]:
        assert self.system_tests
        (tests, failures), notes = self.system_tests, []
        bound = rounded_up(beta_quantile(failures + 1.0, float(tests - failures), self.level, 0.0), 3)
        alone = (
            f"Alone, the system's tests show with {_percent(self.level)} confidence that it fails at most "
            f"{_percent(bound)} of the time."
        )
        if (chance := numbers["conflict_p_value"] / 2) < _CONFLICT / 2:
            cause = (
                "The structure may lack a way to fail, such as an interface or a common cause, so do not rely on "
                "any figure that uses the components."
                if is_worse
                else "The components' priors may be too gloomy, or their tests harsher than the system's."
            )
            text = (
                f"The system's tests conflict with the components: {failures:,} of {tests:,} failed, and the "
                f"components give so {'many' if is_worse else 'few'} failures a chance of at most "
                f"{_percent(rounded_up(max(chance, 0.001), 2))}. {cause} {alone}"
            )
            notes.append(Note("conflict", True, text))
        if math.isnan(numbers["combined_mean_high"]):
            text = (
                "There are no combined figures and no prior, because too few draws from the components agree with "
                "the system's tests to give a sound answer."
            )
            notes.append(Note("combined", True, text if notes else f"{text} {alone}"))
        return notes

    def _prior(self, points: Floats, numbers: Mapping[str, float]) -> tuple[str | None, list[Note]]:
        """`points` has rows of means and variances. A prior that the draws cannot check is not given."""
        name = "combined_upper_bound" if self.system_tests else "upper_bound"
        bound, notes = numbers[f"{name}_high"], []
        if math.isnan(bound) or not points[1].any():
            return None, []
        prior = matching.matched_prior(points[0], points[1], *(self.system_tests or (0, 0)))
        matched = matching.upper_bound(prior, self.level)
        if matched < (1 - _MATCHING_SLACK) * (bound - 2 * SAFE_ERRORS * numbers[f"{name}_se"]):
            prior = matching.raised_to(prior, bound, self.level)
            text = (
                f"A beta prior with the system's mean and variance would be too confident: its upper bound would be "
                f"{100 * matched:.3g}%, not {100 * bound:.3g}%. So the prior's mean is raised until the two agree."
            )
            notes.append(Note("prior", False, text))
        return prior_text(matching.shortened(prior)), notes
