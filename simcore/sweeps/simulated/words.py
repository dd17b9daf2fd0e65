"""Histories with common failures and a steady p, packed 64 tests to a machine word.

A test fails if its uniform number is below p, which is settled at the first binary digit in which they differ. One
random word gives the next digit of 64 such numbers, so about eight words settle them all.
"""

import numpy as np

from simcore.distributions.streams import Held, Stream, held, next_word
from simcore.jit import inline_kernel, kernel
from simcore.sweeps.simulated.histories import Counts, Model, arrive

WORD = 64
# Tests are tallied in groups, by the pattern of their failures.
GROUP = 4
PATTERNS = 2**GROUP
_FAILURES_IN = np.array([pattern.bit_count() for pattern in range(PATTERNS)])
_NONE, _ONE, _ALL = np.uint64(0), np.uint64(1), np.uint64(2**WORD - 1)
# So many digits are drawn even if fewer would do, since a loop of varying length costs more.
_USUAL_DIGITS = 9
# De Bruijn's sequence: times a single bit, its top six bits tell which.
_SEQUENCE = np.uint64(0x03F79D71B4CB0A89)
_PLACE_OF = np.argsort([(int(_SEQUENCE) << place) % 2**WORD >> 58 for place in range(WORD)])


@inline_kernel
def _failures(source: Held, model: Model) -> tuple[np.uint64, Held]:
    """A bit for each of the next 64 tests, the lowest first."""
    p = max(model.false_alarm + model.gain * model.theta, 0.0)
    if p >= 1:
        return _ALL, source
    digits, failed, unsettled, drawn = np.uint64(p * 2.0**WORD), _NONE, _ALL, 0
    while digits and (drawn < _USUAL_DIGITS or unsettled):
        bits, source = next_word(source)
        differing = unsettled & bits
        failed |= differing * (digits >> np.uint64(WORD - 1))
        digits, unsettled, drawn = digits << _ONE, unsettled ^ differing, drawn + 1
    return failed, source


@inline_kernel
def packed_history(state: Stream, model: Model, look_of: Counts, horizon: int, arrivals: Counts) -> None:
    """As `hop_history`."""
    m, source = 0, held(state)
    for first in range(0, horizon, WORD):
        failed, source = _failures(source, model)
        failed &= _ALL >> np.uint64(max(first + WORD - horizon, 0))
        while failed:
            rest = failed & (failed - _ONE)
            place = _PLACE_OF[((failed ^ rest) * _SEQUENCE) >> np.uint64(58)]
            m, failed = arrive(arrivals, look_of, m, first + place, 1), rest


@inline_kernel
def no_patterns(tests: int, rows: int) -> Counts:
    """A count for each group, each number of failures before it up to the last row, and each pattern."""
    return np.zeros(((tests + GROUP - 1) // GROUP, rows, PATTERNS), np.int32)


@inline_kernel
def add_patterns(state: Stream, model: Model, patterns: Counts) -> None:
    """Count the history that `packed_history` would make."""
    groups, rows, _ = patterns.shape
    m, source = 0, held(state)
    for first in range(0, groups, WORD // GROUP):
        failed, source = _failures(source, model)
        for group in range(first, min(first + WORD // GROUP, groups)):
            pattern = failed & np.uint64(PATTERNS - 1)
            patterns[np.uint64(group), np.uint64(min(m, rows - 1)), pattern] += 1
            m += _FAILURES_IN[pattern]
            failed >>= np.uint64(GROUP)


@kernel
def spread_patterns(patterns: Counts, look_of: Counts, arrivals: Counts) -> None:
    """Add the failures of all the counted histories to `arrivals`, but for its last row."""
    for test in range(len(look_of)):
        group, place = divmod(test, GROUP)
        for before in range(len(arrivals)):
            for pattern in range(PATTERNS):
                m = before + _FAILURES_IN[pattern & ((2 << place) - 1)]
                if (pattern >> place) & 1 and m < len(arrivals) - 1:
                    arrivals[m, look_of[test]] += patterns[group, before, pattern]
