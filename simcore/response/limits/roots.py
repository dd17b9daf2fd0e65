"""Many bisections at once."""

from collections.abc import Callable

import numpy as np

from simcore.arrays import Bools, Floats


def last_inside(holds: Callable[[Floats], Bools], inside: Floats, outside: Floats, steps: int = 48) -> Floats:
    """Where `holds` stops being true, on each way from `inside` to `outside`.

    That is `outside` itself if it holds there, and `inside` if it holds nowhere.
    """
    inside = np.where(holds(outside), outside, inside)
    for _ in range(steps):
        middle = (inside + outside) / 2
        held = holds(middle)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return inside
