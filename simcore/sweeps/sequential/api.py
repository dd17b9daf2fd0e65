"""The exact sweep of sequential tests in memory."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from simcore.arrays import Floats
from simcore.batch.blocks import Blocks
from simcore.notices import announce
from simcore.sweeps.cube import Cube, Rules
from simcore.sweeps.fixed.api import BLOCK_COST, Sweep
from simcore.sweeps.sequential.stopping import LookCosts, fill_sequential, look_stride
from simcore.threads import map_threads


@dataclass(frozen=True, eq=False, repr=False)
class SequentialSweep(Sweep):
    """The result of `sequential_sweep`: that of `sweep`, with every value cumulative up to its look."""

    expected_tests: Floats


def sequential_sweep(
    rules: Rules, *, n: ArrayLike, theta: ArrayLike, jobs: int | None = None, finite_lot: int | None = None
) -> SequentialSweep:
    """As `sweep`, but testing stops at the first look that decides. The result also has `expected_tests`.

    Args:
        rules: A rule, a list of rules, or a dict from names of your own to rules.
        n: The looks: the numbers of tests, counted from the start, after which the rule is applied.
        theta: The true failure probabilities, as a number or a list in any order.
        jobs: The number of threads, by default all usable cores. The numbers do not depend on it.
        finite_lot: The size of a lot from which units are drawn without replacement, as in `sweep`.

    >>> from simcore import Table, sequential_sweep
    >>> second_chance = Table(accept_max=[0, 1], reject_min=[2, 2])
    >>> sequential_sweep(second_chance, n=[45, 77], theta=0.05).p_accept.round(4).tolist()
    [[[0.0994], [0.1451]]]
    """
    cube = Cube(rules, n, theta, jobs, layers=4, finite_lot=finite_lot)
    every = look_stride(cube.n)
    bounds = cube.accept_max[:, ::every], cube.reject_min[:, ::every]
    costs = LookCosts(*bounds, cube.n, cube.theta, every, cube.lot_size)
    costs.refuse_if_too_large()
    shape = len(cube.accept_max), len(cube.theta)
    # A block with part of the theta axis is filled through a copy, so it may run over its cost instead.
    columns = max(BLOCK_COST / costs.worst, min(shape[1], 8 * BLOCK_COST / costs.worst))
    blocks = Blocks.of_at_most(shape, columns, shape[0])

    def fill_block(number: int) -> None:
        policies, thetas = blocks[number]
        cube.fill(fill_sequential, (policies, slice(None), thetas), cube.values[:, policies, :, thetas])

    map_threads(fill_block, range(blocks.count), cube.threads)
    warnings = (*cube.warnings, *cube.sequential_warnings())
    announce(warnings)
    return SequentialSweep(*cube.as_given(), warnings=warnings, rules=cube.given, finite_lot=cube.lot_size)
