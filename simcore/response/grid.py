"""The stresses at which curves are reported when a study names none."""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Floats
from simcore.response.fit.links import LINKS
from simcore.response.fit.maximum import NO_OVERLAP, OVERLAP
from simcore.response.group import Group
from simcore.response.limits.roots import last_inside

DEFAULT_STRESSES = 101
# From the middle of a group's data, in their spans.
_LEAST_REACH, _MOST_REACH = 0.75, 2.0


def _landmarks(group: Group) -> tuple[float, float, float, float]:
    """The ends of a group's range, and the place and width of its rise, in transformed stress."""
    fit, centre, width, below, above = group.fit, 0.0, 1.0, 0.0, 0.0
    if fit.verdict == OVERLAP:
        centre, width = fit.x - fit.z / fit.b, 1 / fit.b
        below, above = (-float(link.inverse(1e-9)) * width for link in (group.link, LINKS[group.link.mirror]))
    elif fit.verdict == NO_OVERLAP:
        centre, width = fit.x, fit.first_failure - fit.last_survival or 0.02
    ends = np.clip([below - centre, above + centre], _LEAST_REACH, _MOST_REACH) * [-1, 1]
    low, high = sorted(group.unscaled(ends))
    return low, high, float(group.unscaled(centre)), width * group.span


def default_stresses(groups: Sequence[Group]) -> Floats:
    """Over the data and the fitted tails. Half are spread evenly, and half crowd where the curves rise."""
    lows, highs, centres, widths = np.array(list(map(_landmarks, groups))).T
    low, high, model = lows.min(), highs.max(), groups[0].model
    first, last = (np.arcsinh((end - centres) / widths) for end in (low, high))

    def share_below(x: Floats) -> Floats:
        crowded = (np.arcsinh((x[:, None] - centres) / widths) - first) / (last - first)
        share: Floats = ((x - low) / (high - low) + crowded.mean(axis=1)) / 2
        return share

    wanted = np.linspace(0, 1, DEFAULT_STRESSES)
    x = last_inside(lambda x: share_below(x) <= wanted, np.full_like(wanted, low), np.full_like(wanted, high))
    return model.untransformed(x).clip(1e-300 if model.is_log else -1e300, 1e300)
