"""The program for means alone, on few registers: it is run for every draw, and is as quick as its memory is small."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from simcore.arrays import Ints
from simcore.jit import kernel
from simcore.system.moments.program import Program
from simcore.system.structure.node_table import run_kernel


@kernel
def _reuse(steps: NDArray[np.uint32], last_uses: Ints, numbers: Ints, free: Ints, count: int) -> int:
    """Renumbers the steps' registers, and gives their count. `numbers` is -1 for those that may be reused."""
    fixed, spare = count, 0
    for step in range(len(steps)):
        target = steps[step, 0]
        # Before the step's inputs are freed, since a loop that writes where it reads is not vectorised.
        if numbers[target] < 0 and spare:
            spare -= 1
            numbers[target] = free[spare]
        elif numbers[target] < 0:
            numbers[target] = count
            count += 1
        for column in range(4):
            register = steps[step, column]
            steps[step, column] = numbers[register]
            if last_uses[register] == step and numbers[register] >= fixed:
                free[spare], last_uses[register] = numbers[register], -1
                spare += 1
    return count


def means_only(program: Program, spans: Sequence[range]) -> Program:
    """The steps in `spans`. They write a register many times, so they can only be run forwards, and whole."""
    steps = np.concatenate([program.steps[span.start : span.stop] for span in spans])
    last_uses = np.full(program.initial.size, -1, np.int64)
    for column in steps.T:
        np.maximum.at(last_uses, column, np.arange(len(steps)))
    # Constants and slots keep registers of their own.
    is_fixed = last_uses >= 0
    is_fixed[steps[:, 0]] = False
    is_fixed[program.slots] = True
    numbers = np.where(is_fixed, np.cumsum(is_fixed, dtype=np.int64) - 1, -1)
    initial = program.initial[is_fixed]
    count = run_kernel(
        _reuse, len(steps) // 4, steps, last_uses, numbers, np.empty_like(numbers), initial.size
    )
    return program._replace(
        initial=np.pad(initial, (0, count - initial.size)), steps=steps, slots=numbers[program.slots]
    )
