"""A study's named priors, whose keys are axes, expanded a block at a time. The last axis changes fastest."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.distributions.mixture import WEIGHT
from simcore.distributions.posterior import normalised
from simcore.distributions.prior import BOX_KEYS, AnyPrior, Mixture, Prior, components_of
from simcore.rules.definitions import INTERVALS


def settings_at(key: str, axis: NDArray[Any], places: Ints) -> list[str]:
    """`key=value` at each place, in the fewest digits that tell all values apart."""
    used, order = np.unique(places, return_inverse=True)
    values = [INTERVALS[value] if key == "interval" else value for value in axis[used].tolist()]
    texts = [f"{key}={str(value).removesuffix('.0')}" for value in values]
    return [texts[place] for place in order.tolist()]


def member_labels(stem: str, settings: list[list[str]], count: int) -> list[str]:
    return (
        [f"{stem}({', '.join(row)})" for row in zip(*settings, strict=True)] if settings else [stem] * count
    )


def _pieces(starts: Ints, index: Ints) -> Iterator[tuple[int, Ints]]:
    """Groups positions in `index` by the span that they fall in."""
    spans = np.searchsorted(starts, index, side="right") - 1
    order = np.argsort(spans, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(spans[order])) + 1):
        yield int(spans[rows[0]]), rows


@dataclass(frozen=True)
class PriorFamily:
    """Beta priors, or boxes of them."""

    name: str
    axes: Mapping[str, Floats]

    component_count = 1

    @property
    def size(self) -> int:
        return math.prod(axis.size for axis in self.axes.values())

    def gloomiest(self) -> AnyPrior:
        """The member with the highest mean."""
        return Prior(**{key: axis[0 if key == "beta" else -1].item() for key, axis in self.axes.items()})

    def members(self, index: Ints, suffix: str = "") -> tuple[list[list[str]], Floats]:
        """The settings that vary, and a row of mean_low, mean_high, strength_low and strength_high for each."""
        places = dict(
            zip(self.axes, np.unravel_index(index, [axis.size for axis in self.axes.values()]), strict=True)
        )
        values = {key: axis[places[key]] for key, axis in self.axes.items()}
        if "alpha" in values:
            values["strength"] = values["alpha"] + values["beta"]
            values["mean"] = values["alpha"] / values["strength"]
        boxes = np.column_stack([values[key if key in values else key.partition("_")[0]] for key in BOX_KEYS])
        varying = {key: axis for key, axis in self.axes.items() if axis.size > 1}
        return [settings_at(key + suffix, axis, places[key]) for key, axis in varying.items()], boxes

    def parts(self, index: Ints, suffix: str) -> tuple[list[list[str]], Floats]:
        """As mixtures of one component."""
        settings, boxes = self.members(index, suffix)
        mean, _, strength, _ = boxes.T
        return settings, np.column_stack([np.ones(index.size), strength * mean, strength * (1 - mean)])[
            :, None
        ]


def _rest(taken: Floats | float) -> Floats:
    """Rounded, so that 0.8 leaves the 0.2 that would be typed."""
    return np.asarray(np.maximum(np.round(1 - taken, 15), 0))


@dataclass(frozen=True)
class MixtureFamily:
    """Each component has an axis of weights, but for one at most, which takes the rest."""

    name: str
    components: Sequence[tuple[Floats | None, "Family"]]

    @cached_property
    def component_count(self) -> int:
        return sum(family.component_count for _, family in self.components)

    @cached_property
    def _sizes(self) -> list[int]:
        return [
            size for axis, one in self.components for size in (1 if axis is None else axis.size, one.size)
        ]

    @property
    def size(self) -> int:
        return math.prod(self._sizes)

    def gloomiest(self) -> AnyPrior:
        """The member with the highest mean."""
        priors = [family.gloomiest() for _, family in self.components]
        means = [sum(weight * one.mean_low for weight, one in components_of(prior)) for prior in priors]
        axes = [axis for axis, _ in self.components]
        rival = next((mean for mean, axis in zip(means, axes, strict=True) if axis is None), 0.0)
        given = [
            None if axis is None else axis[-1 if mean > rival else 0].item()
            for mean, axis in zip(means, axes, strict=True)
        ]
        rest = _rest(sum(filter(None, given))).item()
        return Mixture([(rest if w is None else w, prior) for w, prior in zip(given, priors, strict=True)])

    def parts(self, index: Ints, suffix: str = "") -> tuple[list[list[str]], Floats]:
        """The settings that vary, and for each member a row of weight, alpha and beta for every component."""
        places, remaining = [], index
        for size in reversed(self._sizes):  # there can be more axes than NumPy unravels
            remaining, place = np.divmod(remaining, size)
            places.append(place)
        settings, pieces, taken = [], [], np.zeros(index.size)
        for number, (axis, family) in enumerate(self.components, 1):
            weight_places, own_places = places.pop(), places.pop()
            own_settings, piece = family.parts(own_places, f"{suffix}_{number}")
            if axis is not None:
                piece[..., WEIGHT] *= axis[weight_places, None]
                taken += axis[weight_places]
                if axis.size > 1:
                    settings.append(settings_at(f"weight{suffix}_{number}", axis, weight_places))
            settings += own_settings
            pieces.append(piece)
        for (axis, _), piece in zip(self.components, pieces, strict=True):
            if axis is None:
                piece[..., WEIGHT] *= _rest(taken)[:, None]
        return settings, normalised(np.concatenate(pieces, axis=1))


Family = PriorFamily | MixtureFamily


class Members(NamedTuple):
    """A mixture's box is all NaN. `mixtures` has the parts of those members alone, in order."""

    labels: list[str]
    boxes: Floats
    mixtures: list[Floats]


class PriorList:
    """Families laid end to end."""

    def __init__(self, families: Sequence[Family]) -> None:
        self.families = families
        self.size = sum(family.size for family in families)
        self.has_mixtures = any(isinstance(family, MixtureFamily) for family in families)

    def members(self, index: Ints) -> Members:
        """`index` must not fall."""
        starts = np.cumsum([0] + [family.size for family in self.families])
        names, boxes = np.empty(index.size, object), np.full((index.size, 4), np.nan)
        mixtures: list[Floats] = []
        for number, rows in _pieces(starts, index):
            family, own = self.families[number], index[rows] - starts[number]
            if isinstance(family, MixtureFamily):
                settings, parts = family.parts(own)
                counts = parts[..., WEIGHT] > 0
                mixtures.extend(parts if counts.all() else map(np.ndarray.__getitem__, parts, counts))
            else:
                settings, boxes[rows] = family.members(own)
            names[rows] = member_labels(family.name, settings, rows.size)
        return Members(names.tolist(), boxes, mixtures)


def with_mixture_column(schema: pa.Schema, is_needed: bool) -> pa.Schema:
    """Only a study that has a mixture has the column, which follows those of the box."""
    place = schema.get_field_index(BOX_KEYS[-1]) + 1
    return schema.insert(place, pa.field("mixture", columns.LABEL)) if is_needed else schema


def mixture_text(parts: Floats) -> str:
    """As `--prior` takes it."""
    return ";".join(f"weight={w:.10g},alpha={a:.10g},beta={b:.10g}" for w, a, b in parts.tolist())
