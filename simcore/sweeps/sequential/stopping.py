"""Following policies through their looks exactly, by the cheaper of the two methods in `undecided_mass`."""

import math

import numpy as np

from simcore.arrays import Floats, Ints, aligned
from simcore.errors import InputError
from simcore.jit import inline_kernel, kernel
from simcore.sweeps.sequential.undecided_mass import (
    REACH_DEVIATIONS,
    REACH_FAILURES,
    THETA,
    jump_looks,
    jump_looks_in_lot,
    step_looks,
)

MAX_LANES = 256
MAX_STEPPED_ROWS = 2048
# Rough costs in nanoseconds. They choose the method, and so must not be measured at run time.
CELL_COST, ROW_COST, LANE_COST = 4.0, 6.0, 0.3
JUMP_COST, TAILS_COST, TERM_COST, PRODUCT_COST = 150.0, 500.0, 4.0, 0.2
# One policy at one theta cannot be shared between threads, or interrupted.
MAX_COST = 3e10
JUDGED_LOOKS = 4096


@inline_kernel
def _widest(tests: int, variance: float) -> float:
    """The most values of m that can have mass, where one test has at most this variance."""
    return min(tests + 1.0, 2 * (REACH_FAILURES + REACH_DEVIATIONS * math.sqrt(tests * variance)) + 3)


@kernel
def _measure(
    accept_max: Ints, reject_min: Ints, n: Ints, gaps: Ints, variance: float, in_lot: bool
) -> Floats:
    """For each policy: its rows when stepped, the most at once, the cost of jumping, and the widest band."""
    measures = np.zeros((4, len(accept_max)))
    for policy in range(len(accept_max)):
        low, before = 0, 1.0
        stepped, most_rows, jumping, widest = 0.0, 1.0, 0.0, 1.0
        for look in range(len(n)):
            rows, gap = float(max(reject_min[policy, look] - low, 0)), gaps[look]
            low = max(low, accept_max[policy, look] + 1)
            after = float(max(reject_min[policy, look] - low, 0))
            terms = min(before + after, gap + 1.0)
            if before + after > REACH_FAILURES:
                after, terms = min(after, _widest(n[look], variance)), min(terms, _widest(gap, variance))
            products = min(before * after, before * terms, after * terms) + 4 * after
            if in_lot:
                # Every outcome of the jump is formed and weighed, and not only the undecided ones.
                terms = _widest(gap, variance)
                terms, products = 2 * terms + before, before * terms
            jumping += JUMP_COST + TAILS_COST * (gap > 1) + TERM_COST * terms + PRODUCT_COST * products
            stepped, most_rows, widest = stepped + rows * gap, max(most_rows, rows), max(widest, after)
            before = after
            if after == 0:
                break
        for place, value in enumerate((stepped, most_rows, jumping, widest)):
            measures[place, policy] = value
    return measures


def look_stride(n: Ints) -> int:
    """The stride through the looks that is enough to judge their cost."""
    return -(-len(n) // JUDGED_LOOKS)


class LookCosts:
    """For each policy, rough nanoseconds for one theta by either method; on the slow side."""

    def __init__(
        self,
        accept_max: Ints,
        reject_min: Ints,
        n: Ints,
        theta: Floats,
        every: int = 1,
        lot_size: int | None = None,
    ) -> None:
        """The boundaries may be those at `n[::every]` alone."""
        arrays = accept_max, reject_min, n[::every], np.diff(n, prepend=0)[::every]
        accept_max, reject_min, n, gaps = (np.require(ints, np.int64, ["C", "W"]) for ints in arrays)
        variance = float((theta * (1 - theta)).max())
        stepped, self.rows, jumping, widest = _measure(
            accept_max, reject_min, n, gaps, variance, bool(lot_size)
        )
        row_cost = LANE_COST + ROW_COST / min(len(theta), MAX_LANES)
        stepping = np.where(self.rows > MAX_STEPPED_ROWS, np.inf, stepped * row_cost)
        self.is_stepped = stepping <= jumping
        self.worst = every * float(np.minimum(stepping, jumping).max() + CELL_COST * len(n))
        self._widest, self._can_simulate = int(widest.max()), lot_size is None

    def refuse_if_too_large(self) -> None:
        if self.worst > MAX_COST:
            raise InputError(
                f"up to {self._widest:,} numbers of failures stay undecided from look to look, so one policy "
                f"at one theta would take about {self.worst / PRODUCT_COST:.0e} steps, and the limit is "
                f"{MAX_COST / PRODUCT_COST:.1e}; use fewer or earlier looks, or closer boundaries"
                + ', or simulate (method = "monte-carlo")'
                * self._can_simulate
            )


def fill_sequential(
    accept_max: Ints, reject_min: Ints, n: Ints, theta: Floats, values: Floats, lot_size: int | None = None
) -> None:
    """Fill `values` with P(accept), P(reject), P(no decision) and the expected tests, on the calling thread.

    Its shape is (4, policies, rows, theta), where the rows are the last looks, or all of them. With a `lot_size`,
    each theta is a whole number of bad units.
    """
    # The kernels check no index, so a wrong shape would corrupt memory.
    layers, policies, rows, columns = values.shape
    shapes = {accept_max.shape, reject_min.shape, (policies, len(n))}
    if len(shapes) > 1 or (layers, columns) != (4, len(theta)) or rows > len(n):
        raise ValueError(f"values of shape {values.shape} do not fit the boundaries and the axes")
    accept_max, reject_min, n = (np.require(a, np.int64, ["C", "W"]) for a in (accept_max, reject_min, n))
    theta = np.require(theta, np.float64, ["C", "W"])
    costs = LookCosts(accept_max, reject_min, n, theta / (lot_size or 1), 1, lot_size)
    room = None if costs.is_stepped.all() else np.empty((3, int(_widest(n[-1], 0.25))))
    for policy in range(policies):
        target = values[:, policy]
        filled = target if target[0].flags.c_contiguous else np.empty(target.shape)
        bounds, out = (accept_max[policy], reject_min[policy]), (filled[0], filled[1], filled[2], filled[3])
        if room is None or costs.is_stepped[policy]:
            for first in range(0, columns, MAX_LANES):
                lanes = theta[first : first + MAX_LANES]
                # Whole vectors of lanes; the spare ones have theta 0.
                space = aligned(
                    THETA + 1 + (1 << int(costs.rows[policy]).bit_length()), -(-len(lanes) // 8) * 8
                )
                space[:] = 0
                space[THETA, : len(lanes)] = lanes
                step_looks(bounds, n, first, space[: THETA + 1], space[THETA + 1 :], out, lot_size)
        elif lot_size:
            for column, value in enumerate(theta.tolist()):
                jump_looks_in_lot(bounds, n, (int(value), lot_size), column, room, out)
        else:
            for column, value in enumerate(theta.tolist()):
                jump_looks(bounds, n, value, column, room, out)
        if filled is not target:
            target[...] = filled
