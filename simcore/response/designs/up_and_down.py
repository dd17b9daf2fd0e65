"""The two designs that fit nothing: Bruceton's staircase, and Langlie's averages. Each needs a shot to go on from."""

from simcore.arrays import Bools, Floats
from simcore.jit import kernel
from simcore.response.designs.rig import Rules, notch


@kernel
def bruceton(rules: Rules, x: Floats, failed: Bools) -> float:
    """A step down after a failure, and up after a survival. A step that would round to nothing is one notch."""
    last: float = x[-1]
    step = max(rules.spread, notch(rules.rig, last))
    return last - step if failed[-1] else last + step


@kernel
def langlie(rules: Rules, x: Floats, failed: Bools) -> float:
    """Midway from the last shot to the latest since which the outcomes balance, or else to a limit."""
    balance = 0
    for shot in range(x.size - 1, -1, -1):
        balance += 1 if failed[shot] else -1
        if balance == 0:
            return float(x[shot] + x[-1]) / 2
    return float(x[-1] + (rules.low if failed[-1] else rules.high)) / 2
