"""What every policy of a study protects and costs: the rows of `risks`, and what else a conclusion needs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from simcore.arrays import Floats
from simcore.batch.filters import Filter
from simcore.batch.streaming import map_ahead
from simcore.sweeps.cautions import Limits
from simcore.sweeps.risks import DEFAULT_PRODUCER_RISK, accepting_alone, chances_at, risks, worst
from studies.kinds.decision.all_policies import all_limits, has_exact_chances, kernel_of
from studies.kinds.decision.last_rows import Row, products_around
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import lot_size_of, shown_policies, study_axis


def bad_theta(results: ResultFolder) -> float | None:
    """A value on the axis that misses the requirement, if the study has one requirement."""
    limits = study_axis(results, "theta_crit")
    return products_around(study_axis(results, "theta"), limits[0]).bad if limits.size == 1 else None


def chosen_theta(results: ResultFolder) -> float | None:
    """A product that meets the requirement and that the user chose: theta_good, or the only one on the axis."""
    if "theta_good" in results.study:
        return float(results.study["theta_good"])
    limits, theta = study_axis(results, "theta_crit"), study_axis(results, "theta")
    good = products_around(theta, limits[0]).good
    return good if limits.size == 1 and good is not None and np.sum(theta < limits[0]) == 1 else None


def _block_findings(
    results: ResultFolder, limits: Limits, theta_crit: Floats, *, for_summary: bool
) -> dict[str, Floats]:
    """From exact chances, even in a simulated study. What is unknown or does not apply is NaN."""
    n, study, sequential = study_axis(results, "n"), results.study, results.kind == "sequential"
    is_known = has_exact_chances(results, limits, theta_crit)

    def at(theta: Floats | float | None) -> Floats:
        return chances_at(kernel_of(results), limits, n, theta if is_known and theta is not None else np.nan)

    marginal, good = at(theta_crit), at(chosen_theta(results) if for_summary else study.get("theta_good"))
    passing = good[0] if "theta_good" in study else np.zeros_like(good[0])
    producer_risk = study.get("producer_risk", DEFAULT_PRODUCER_RISK)
    found = risks(limits, n, marginal[0], passing, producer_risk, sequential=sequential)
    if not for_summary:
        return found
    # Copies, since a view would keep the whole block's chances in memory.
    found |= {"theta_crit": theta_crit, "good_last": good[0, :, -1].copy()}
    found["good_best"], found["good_best_n"] = worst(good[0], n)
    if sequential:
        found["alone"], found["alone_n"] = worst(
            accepting_alone(limits, n, theta_crit, lot_size_of(results)), n
        )
        found["undecided"], found["marginal_tests"] = marginal[2:, :, -1].copy()
        found["good_tests"] = good[3, :, -1].copy()
    else:
        found["bad"], found["bad_n"] = worst(at(bad_theta(results))[0], n)
    return found


def findings_by_block(
    results: ResultFolder, of_labels: Sequence[Filter] = (), *, for_summary: bool = False
) -> Iterator[tuple[Sequence[str], dict[str, Floats]]]:
    """Policies' labels and their numbers, in the study's order."""
    return map_ahead(
        lambda block: (block[0].labels, _block_findings(results, *block, for_summary=for_summary)),
        all_limits(results, of_labels),
        results.jobs,
    )


@dataclass(frozen=True)
class Findings:
    """Each of `values` has a number for each policy, in the study's order."""

    labels: list[str]
    values: dict[str, Floats]

    def row(self, place: int) -> Row:
        """With None for NaN."""
        found = {name: column[place].item() for name, column in self.values.items()}
        return {"policy": self.labels[place], **{k: None if v != v else v for k, v in found.items()}}

    def ranked(self, score: Floats, most: int = 1) -> list[Row]:
        """The rows with the highest scores, leaving out those whose score is NaN."""
        return [
            self.row(place)
            for place in np.argsort(-score, kind="stable")[:most]
            if not np.isnan(score[place])
        ]

    def extremes(self) -> list[Row]:
        """The safest and the riskiest of the policies that can accept; one row if they are the same."""
        risk = np.where(np.isnan(self.values["first_n"]), np.nan, self.values["consumer_risk_max"])
        return list({row["policy"]: row for row in self.ranked(-risk) + self.ranked(risk)}.values())

    def shown(self, results: ResultFolder, named: Iterable[Row]) -> list[Row]:
        """The rows of the policies that every table shows, and of those that a sentence names."""
        wanted = {row["policy"] for row in (*shown_policies(results), *named)}
        return [self.row(place) for place, label in enumerate(self.labels) if label in wanted]


@lru_cache(maxsize=1)
def findings(results: ResultFolder) -> Findings:
    labels: list[str] = []
    blocks = []
    for some, found in findings_by_block(results, for_summary=True):
        labels += some
        blocks.append(found)
    return Findings(labels, {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]})
