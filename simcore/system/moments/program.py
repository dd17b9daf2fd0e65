"""A system's moments as a straight list of multiply-adds, and the kernels that run it for many inputs at once.

A source is a type or a module, and its slots are the registers that describe it. For a module, and for a type
of one unit, they are the mean, one minus the mean, and the variance. Types come first and the whole system last.

The same list also gives the fall in the variance when the inputs fall by given amounts, with no subtraction of
nearly equal numbers: if a and b fall by da and db, then ab falls by da b + (a - da) db.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Floats, Ints
from simcore.jit import kernel

MEAN, REST, VARIANCE, FALL = range(4)
NO_FALLS = np.empty((0, 0))

_MOST_LANES = 128
_REGISTER_CELLS = 2**22


class Program(NamedTuple):
    """Each `..._starts` array cuts its namesake by source. A step (t, a, b, c) sets t to a * b + c."""

    initial: Floats
    steps: NDArray[np.uint32]
    step_starts: Ints
    slots: Ints
    slot_starts: Ints
    inputs: Ints
    input_starts: Ints


@kernel
def new_registers(initial: Floats, points: int) -> Floats:
    lanes = max(1, min(points, _MOST_LANES, _REGISTER_CELLS // initial.size))
    registers = np.empty((initial.size, lanes))
    for register in range(initial.size):
        for lane in range(lanes):
            registers[register, lane] = initial[register]
    return registers


@kernel
def run_steps(steps: NDArray[np.uint32], registers: Floats, lanes: int) -> None:
    for step in range(len(steps)):
        target, a, b, c = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        for lane in range(lanes):
            registers[target, lane] = registers[a, lane] * registers[b, lane] + registers[c, lane]


@kernel
def _run_falls(steps: NDArray[np.uint32], registers: Floats, falls: Floats, lanes: int) -> None:
    for step in range(len(steps)):
        target, a, b, c = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        for lane in range(lanes):
            fall = falls[a, lane]
            falls[target, lane] = (
                fall * registers[b, lane] + (registers[a, lane] - fall) * falls[b, lane] + falls[c, lane]
            )


@kernel
def _load(program: Program, table: Floats, picks: Ints, first: int, registers: Floats) -> None:
    lanes = min(registers.shape[1], picks.shape[1] - first)
    for source in range(len(picks)):
        for row in range(program.slot_starts[source], program.slot_starts[source + 1]):
            register = program.slots[row]
            for lane in range(lanes):
                registers[register, lane] = table[row, picks[source, first + lane]]


@kernel
def _evaluate(program: Program, table: Floats, falls: Floats, picks: Ints, out: Floats) -> None:
    points = picks.shape[1]
    registers = new_registers(program.initial, points)
    fallen = np.zeros((len(registers) if falls.size else 0, registers.shape[1]))
    last = program.slots.size - 3
    for first in range(0, points, registers.shape[1]):
        lanes = min(registers.shape[1], points - first)
        _load(program, table, picks, first, registers)
        run_steps(program.steps, registers, lanes)
        for row in range(3):
            for lane in range(lanes):
                out[row, first + lane] = min(1.0, max(0.0, registers[program.slots[last + row], lane]))
        if falls.size:
            _load(program, falls, picks, first, fallen)
            _run_falls(program.steps, registers, fallen, lanes)
            for lane in range(lanes):
                out[FALL, first + lane] = max(0.0, fallen[program.slots[last + VARIANCE], lane])


def evaluate(program: Program, table: Floats, picks: Ints, falls: Floats = NO_FALLS) -> Floats:
    """Rows MEAN, REST, VARIANCE and, given `falls`, FALL, for each column of `picks`.

    `table` and `falls` have a row for each slot of each type, and `picks[type]` chooses among their columns.
    """
    out = np.empty((4 if falls.size else 3, picks.shape[1]))
    contiguous = np.ascontiguousarray
    _evaluate(program, contiguous(table), contiguous(falls), np.require(picks, np.int64, ["C", "W"]), out)
    return out


@kernel
def _run_backwards(steps: NDArray[np.uint32], values: Floats, slopes: Floats) -> None:
    for step in range(len(steps) - 1, -1, -1):
        target, a, b, c = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        slopes[a] += slopes[target] * values[b]
        slopes[b] += slopes[target] * values[a]
        slopes[c] += slopes[target]


def variance_slopes(program: Program, values: Floats) -> Floats:
    """The derivatives of the variance in all the types' slots, where those have the given values."""
    slots = program.slots[: values.size]
    registers, slopes = program.initial.copy(), np.zeros(program.initial.size)
    registers[slots] = values
    run_steps(program.steps, registers.reshape(-1, 1), 1)
    slopes[program.slots[-1]] = 1
    _run_backwards(program.steps, registers, slopes)
    return slopes[slots]


def step_nanoseconds(program: Program) -> float:
    """Long programs leave room for few lanes, and outgrow the processor's caches."""
    return 0.4 if program.initial.size < 5000 else 1.5
