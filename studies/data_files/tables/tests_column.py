"""Whether a column with a name such as N really counts tests.

Beside outcomes that could be single shots it may number the rows, or give each specimen's life, the size of the whole
study or the rig's frequency. Taken for tests, any of those makes failure look far rarer than it is.
"""

from itertools import pairwise
from statistics import mean, median

from simcore.outcome_words import names
from studies.data_files.tables.columns import FREQUENCY_NAMES, could_count, is_binary, is_numeric
from studies.data_files.tables.numbers import Numbers
from studies.data_files.tables.table import Table
from studies.data_files.tables.words import Header, folded

_SURE_RUN, _SURE_STUDY = 5, 8
_SHORT_LIFE, _SURE_LIFE = 1000, 10_000
_TIMES = names("h, hr, hrs, hours, min, days, ms, hz, khz, rpm")
_FATIGUE = names("stress, load, strain, amplitude, specimen, coupon, s, sa, smax, sigma")
_LOTS = names("lot, batch, group, lot no, batch no, lot id, batch id, week, month, year")


def is_timed(header: Header) -> bool:
    return (header.unit or "").casefold() in _TIMES


def _runs_in_steps(counts: list[float]) -> bool:
    """1, 2, 3..., perhaps with gaps or sorted by something else."""
    orders = [counts, sorted(counts)] if len(counts) >= _SURE_RUN else [counts]
    steps = max(sum(after - before == 1 for before, after in pairwise(order)) for order in orders)
    return len(counts) >= 3 and steps >= 0.7 * (len(counts) - 1)


class _Suspect:
    def __init__(self, table: Table, tests: int, outcome: int, has_stress: bool) -> None:
        self.table, self.tests, self.outcome, self.header = table, tests, outcome, table.headers[tests]
        numbers = Numbers(table, [tests])
        self.values = [numbers.roughly(cell) for cell in table.cells(tests)]
        self.counts = [value for value in self.values if value]
        self.words = list(map(folded, table.cells(outcome)))
        self.could_count, self.is_worded = could_count(table, outcome), not is_numeric(table, outcome)
        self.is_fatigue = has_stress or any(_FATIGUE & set(header.words) for header in table.headers)
        self.is_bare, self.is_constant = self.header.key == "n", len(set(self.counts)) == 1
        self.is_study_size = self.is_constant and self.counts[0] == len(self.values) >= _SURE_RUN

    def surely(self) -> str | None:
        """What the column is, if it is plainly no count of tests."""
        if self.header.key not in FREQUENCY_NAMES and _runs_in_steps(self.counts):
            is_sure = self.is_worded or (len(self.counts) >= _SURE_RUN and not self.could_count)
            return "The rows are just numbered by {}." if is_sure else None
        if self.could_count:
            return None
        is_life = (
            self.is_bare and self.is_fatigue and not self.is_constant and median(self.counts) >= _SURE_LIFE
        )
        if is_life or is_timed(self.header) or (self.header.unit or "").casefold() == "cycles":
            return "Each row is one test, and {} is taken for its life or rate, not for a number of tests."
        is_participle = self.table.headers[self.outcome].key.endswith("ed")
        if self.is_study_size and len(self.values) >= _SURE_STUDY and self.is_bare and not is_participle:
            return "Each row is one test, and {} is taken for the size of the whole study."
        return None

    def _looks_like_lives(self) -> bool:
        """Among true counts the failures come with the most tests, but a specimen that fails has a short life."""
        if self.is_fatigue and max(self.counts) >= _SURE_LIFE:
            return True
        if self.is_constant or len(self.counts) < 3 or max(self.counts) < _SHORT_LIFE:
            return False
        ones, zeros = (
            [n for n, word in zip(self.values, self.words, strict=True) if word == w] for w in "10"
        )
        return self.is_fatigue or not zeros or (len(ones) > 1 and mean(ones) < mean(zeros))

    def _is_a_lot_a_row(self) -> bool:
        lots = self.table.columns_called(_LOTS)
        return max(self.counts) < _SHORT_LIFE and any(
            len(set(self.table.cells(column))) == len(self.values) for column in lots
        )

    def perhaps(self) -> str | None:
        """What else the column may well be."""
        if self.header.key not in FREQUENCY_NAMES and _runs_in_steps(self.counts):
            return "just number the rows"
        if is_timed(self.header):
            return "give a time or a rate"
        # A tally has a row for each outcome, and no more.
        is_tally = self.is_worded and len(set(self.words)) == len(self.words)
        if self.header.key in ("frequency", "freq") and not is_tally:
            has_cycles = any("cycles" in (*header.words, header.unit) for header in self.table.headers)
            return "give the rig's frequency" if self.is_constant or has_cycles else None
        if self.is_study_size and (
            not self.could_count or (self.is_bare and len(self.values) >= _SURE_STUDY)
        ):
            return "give the size of the whole study"
        if not self.is_bare or is_tally or len(self.values) == 1 or self._is_a_lot_a_row():
            return None
        if not self.could_count or self._looks_like_lives():
            return "give something else, such as cycles or the size of the whole study"
        return None


def counts_tests(table: Table, tests: int, outcome: int, *, has_stress: bool) -> bool:
    """For a column that was found by its name. In doubt, it asks."""
    if not is_binary(table, outcome):
        return True
    suspect = _Suspect(table, tests, outcome, has_stress)
    if max(suspect.counts, default=0) <= 1:
        return True
    title, counting = table.title(tests), table.options.spelled("tests_column", table.handle(tests))
    if reading := suspect.surely():
        table.notes.append(f"{reading.format(title)} If it counts tests, say {counting}.")
    elif reading := suspect.perhaps():
        table.ask(
            f"{title} could count tests or {reading}; say {counting} if it counts tests, "
            f"or {table.options.spelled('tests_column', 'none')} if each row is one test"
        )
    return reading is None
