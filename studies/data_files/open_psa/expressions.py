"""The probability that an expression gives: its point value, and the spread that its deviates give it.

The point value has every deviate at its mean. The variance v comes from the trapezoid rule in each deviate's normal
score, with the probability held from 0 to 1. A beta of mean m and that variance has the strength m(1 - m)/v - 1.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from simcore.limits import MAX_STRENGTH
from studies.data_files.open_psa.definitions import Definitions
from studies.data_files.open_psa.deviates import Deviate, deviate
from studies.data_files.open_psa.elements import DEVIATES, Element, inputs_first, refuse_any
from studies.data_files.tables.cells import shown

# The points for each score, by the number of deviates in the expression.
_POINTS = {1: 721, 2: 145, 3: 49}
_FARTHEST_SCORE = 9
_ARITHMETIC = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide}
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")


@dataclass(frozen=True)
class Chance:
    """`strength` is None if there is no spread. `sources` are its deviates, or else the parameters that it rests on."""

    point: float
    strength: float | None = None
    sources: frozenset[Element] = frozenset()


def _rounded(value: float, digits: int) -> float:
    """So that the last bits of a machine's functions do not reach a study's hash."""
    return float(f"{value:.{digits}g}")


def _operate(element: Element, values: Sequence[Any]) -> Any:
    if element.tag == "exponential":
        return -np.expm1(-values[0] * values[1])
    return reduce(_ARITHMETIC[element.tag], values) if element.tag in _ARITHMETIC else values[0]


class Expressions:
    def __init__(self, definitions: Definitions, mission_time: float) -> None:
        self.definitions, self.mission_time = definitions, mission_time
        self.uses_mission_time = False
        self._points: dict[Element, float] = {}
        self._deviates: dict[Element, Deviate] = {}
        self._random: dict[Element, frozenset[Element]] = {}
        self._parameters: dict[Element, frozenset[Element]] = {}
        self._inputs: dict[Element, Sequence[Element]] = {}

    def _new_inputs(self, element: Element) -> Sequence[Element]:
        if element in self._points:
            return ()
        if element.tag != "parameter":
            return element.children
        return self.definitions.meant_by(element)

    def _point(self, element: Element, inputs: Sequence[Element]) -> float:
        values = [self._points[part] for part in inputs]
        if (unit := element.attributes.get("unit", "float")) not in _UNITS:
            raise element.mistake(f"has unit={shown(unit)}; give times in hours and rates in hours-1")
        if element.tag in ("float", "int"):
            return element.number("value")
        if element.tag == "system-mission-time":
            self.uses_mission_time = True
            return self.mission_time
        if element.tag in DEVIATES:
            if any(self._random[part] for part in inputs):
                raise element.mistake("has a deviate among its arguments, which is not supported")
            self._deviates[element] = deviate(element, values)
            return self._deviates[element].mean
        if element.tag == "exponential":
            if len(values) != 2 or min(values) < 0:
                raise element.mistake("takes a rate and a time, and neither may be negative")
        elif element.tag in _ARITHMETIC:
            if len(values) < 2:
                raise element.mistake("takes two numbers or more")
        elif element.tag != "parameter":
            element.only_child("expression")
        return float(_operate(element, values))

    def _add(self, element: Element, inputs: Sequence[Element]) -> None:
        point = self._point(element, inputs)
        if not math.isfinite(point):
            raise element.mistake("gives no finite number")
        random = frozenset[Element]().union(*(self._random[part] for part in inputs))
        if len(random) > max(_POINTS):
            raise element.mistake(f"depends on {len(random)} deviates, and the limit is {max(_POINTS)}")
        # That two events last equally long does not make them alike.
        telling = inputs[:1] if element.tag == "exponential" else inputs
        parameters = frozenset[Element]().union(*(self._parameters[part] for part in telling))
        if element.attributes.get("unit") == "hours":
            parameters = frozenset()
        elif not parameters and element.tag == "define-parameter":
            parameters = frozenset([element])
        self._random[element] = frozenset([element]) if element.tag in DEVIATES else random
        self._points[element], self._parameters[element], self._inputs[element] = point, parameters, inputs

    def _strength(self, holder: Element) -> float:
        random = list(self._random[holder])
        scores = np.linspace(-_FARTHEST_SCORE, _FARTHEST_SCORE, _POINTS[len(random)])
        density = np.exp(-scores * scores / 2)
        weights = reduce(np.multiply.outer, [density / density.sum()] * len(random))
        values: dict[Element, Any] = dict(
            zip(random, np.ix_(*(self._deviates[one].at(scores) for one in random)), strict=True)
        )
        steps: Mapping[Element, Sequence[Element]] = inputs_first(
            [holder], lambda one: self._inputs[one] if self._random[one] and one not in values else ()
        )
        for element, inputs in steps.items():
            if element not in values:
                parts = [values[part] for part in inputs]
                values[element] = _operate(element, parts) if parts else self._points[element]
        chances = np.clip(values[holder], 0, 1)
        mean = float(np.sum(weights * chances))
        if math.isnan(mean):
            raise holder.mistake("gives no number for some values of its deviates")
        variance, point = float(np.sum(weights * (chances - mean) ** 2)), self._points[holder]
        # A point value nearer to 0 or 1 than the true mean may leave no room for the whole variance.
        room = max(point * (1 - point), mean * (1 - mean))
        return min(max(room / variance - 1, 0), MAX_STRENGTH) if variance else MAX_STRENGTH

    def chance(self, holder: Element) -> Chance:
        """Of an element that holds one expression."""
        known = len(self.definitions.problems)
        steps = inputs_first([holder], self._new_inputs)
        refuse_any(self.definitions.problems[known:])
        with np.errstate(all="ignore"):
            for element, inputs in steps.items():
                if element not in self._points:
                    self._add(element, inputs)
            point = _rounded(self._points[holder], 15)
            if not 0 <= point <= 1:
                raise holder.mistake(f"is {point:.12g}, but a probability must be from 0 to 1")
            if self._random[holder] and 0 < point < 1:
                return Chance(point, _rounded(self._strength(holder), 6), self._random[holder])
        return Chance(point, None, self._parameters[holder])
