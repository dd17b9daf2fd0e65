"""Each event's importance, from the least to the greatest over the set of priors.

With Q the system's mean failure probability, and Q1 and Q0 its values when the event is forced to happen and not to:
Birnbaum is Q1 - Q0, criticality (Q - Q0) / Q, achievement worth Q1 / Q and reduction worth Q / Q0. The diagnostic
factor is the chance that the event has happened, given that the system has failed.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.system.importance.corners import Extremes
from simcore.system.importance.network import Network, network_of
from simcore.system.importance.passes import run_passes
from simcore.system.importance.quadrature import gauss_rule, point_count, rule_nanoseconds
from simcore.system.model import Model
from simcore.system.structure.components import Betas, UnitType

MEASURES = ("birnbaum", "criticality", "diagnostic", "achievement_worth", "reduction_worth")
IMPORTANCE_COLUMNS = tuple(f"{measure}_{end}" for measure in MEASURES for end in ("low", "high"))

# What is ranged. Criticality and reduction worth both rise with the odds (Q - Q0) / Q0, which keep the digits of both.
_BIRNBAUM, _ODDS, _DIAGNOSTIC, _ACHIEVEMENT = range(4)
_MOST_PASS_NANOSECONDS = 10e9
_RANGE_NANOSECONDS = 1.5e9
_ENUMERATION_NANOSECONDS = 0.3e9


class Importance(NamedTuple):
    """`columns` are `component` and `IMPORTANCE_COLUMNS`, with NaN for no value. `bound` is their kind of range."""

    columns: dict[str, list[str] | Floats]
    bound: str


def _options(kind: UnitType, units: int, is_grid_cheap: bool) -> Betas:
    """The priors to try, from the lowest mean to the highest. One unit counts only by its mean."""
    if units > 1:
        return kind.betas if is_grid_cheap else kind.betas.at(np.unique(kind.corners))
    means = kind.betas.mean
    return kind.betas.at(np.array(list(dict.fromkeys([means.argmin(), means.argmax()]))))


class _Measures:
    def __init__(self, model: Model, network: Network) -> None:
        self.network = network
        self.kinds, self.shares = map(np.array, zip(*model.rewritten.events.values(), strict=True))
        units = Counter(self.kinds.tolist())
        counts = np.array([point_count(units[number] or 1) for number in range(len(model.types))])
        self.is_alone = counts[self.kinds] == 1
        grid_nanoseconds = sum(model.sizes[counts > 1] * list(map(rule_nanoseconds, counts[counts > 1])))
        self.has_whole_grids = grid_nanoseconds <= _ENUMERATION_NANOSECONDS
        options = [_options(kind, units[n], self.has_whole_grids) for n, kind in enumerate(model.types)]
        self.sizes = np.array([betas.mean.size for betas in options], np.int64)
        self.first_options = np.cumsum(self.sizes) - self.sizes
        self.means = np.concatenate([betas.mean for betas in options])
        rules = [
            gauss_rule(mean, rest, strength, count)
            for betas, count in zip(options, counts.tolist(), strict=True)
            for mean, rest, strength in np.array(betas).T.tolist()
        ]
        self.points, self.first_points = np.concatenate(rules), np.cumsum([0, *map(len, rules)])
        nodes = np.diff(self.network.first_nodes[self.network.first_places])
        points = np.append(counts, np.ones(self.network.first_blocks.size))[self.network.sources]
        self.nanoseconds = 2e4 + 600 * self.kinds.size + 50 * float(nodes @ points)

    def values(self, choices: Ints) -> Floats:
        options = self.first_options + choices
        found = run_passes(self.network, self.points, self.first_points[options[..., None] + [0, 1]])
        when_working, birnbaum, fall, together = found[:, :, None]
        # Q0 and Birnbaum do not depend on a lone event's own probability, so both its ends are tried at no cost.
        own_ends = self.means[[self.first_options, self.first_options + self.sizes - 1]][:, self.kinds]
        chance = np.where(self.is_alone, own_ends, self.shares * self.means[options[:, None, self.kinds]])
        fall = np.where(self.is_alone, chance * birnbaum, fall)
        together = np.where(self.is_alone, (1 - chance) * fall, together)
        total = when_working + fall
        with np.errstate(all="ignore"):
            ratios = (
                fall / when_working,
                np.minimum(1, chance + together / total),
                (when_working + birnbaum) / total,
            )
        low, high = np.concatenate([birnbaum + 0 * chance, *ratios], axis=2).transpose(1, 0, 2)
        return np.stack([np.fmin(low, high), np.fmax(low, high)], axis=1)

    def ranges(self) -> tuple[Floats, str]:
        events = self.kinds.size
        extremes = Extremes(self.values, self.sizes, 4 * events)
        if math.prod(self.sizes.tolist()) <= max(2, _ENUMERATION_NANOSECONDS / self.nanoseconds):
            extremes.visit_all()
            is_multilinear = (self.sizes[self.kinds[~self.is_alone]] == 1).all()
            return (
                extremes.ends,
                "exact" if is_multilinear else "grid" if self.has_whole_grids else "searched",
            )
        extremes.visit(np.array([self.sizes - 1, 0 * self.sizes]))
        order = np.argsort(-extremes.ends[1].reshape(4, events)[_ODDS], kind="stable")
        types = np.array(list(dict.fromkeys(self.kinds[order].tolist())))
        # A lone event's other ratios have their extremes where its odds do.
        is_sought = ~self.is_alone[order, None] | (np.arange(4) <= _ODDS)
        quantities = (order[:, None] + events * np.arange(4))[is_sought]
        is_whole = extremes.search(types, quantities, int(_RANGE_NANOSECONDS / self.nanoseconds))
        return extremes.ends, "searched" if is_whole else "sampled"


def importance(model: Model) -> Importance:
    """A row for each unit, in the components' order, and then one for each common-cause group.

    Past the limits every value is NaN.
    """
    ends, bound = np.full((2, 4 * len(model.rewritten.events)), np.nan), "sampled"
    network = network_of(model)
    if network and (found := _Measures(model, network)).nanoseconds <= _MOST_PASS_NANOSECONDS:
        ends, bound = found.ranges()
    birnbaum, odds, diagnostic, achievement = ends.reshape(2, 4, -1).transpose(1, 0, 2)
    with np.errstate(all="ignore"):
        criticality = np.where(odds < 1, odds / (1 + odds), 1 / (1 + 1 / odds))
    # Where Q is 0 under every prior, no ratio to it has a meaning.
    achievement = np.where(np.isnan(odds), np.nan, achievement)
    rows = np.concatenate([np.minimum(1, birnbaum), criticality, diagnostic, achievement, 1 + odds])
    return Importance(
        {"component": list(model.rewritten.events), **dict(zip(IMPORTANCE_COLUMNS, rows, strict=True))}, bound
    )
