"""Which cells of a column of outcomes are failures."""

import re
from enum import Enum
from typing import NoReturn

from studies.data_files.tables.cells import Cell, fault_of, listed, shown, text_of
from studies.data_files.tables.table import Table
from studies.data_files.tables.words import FAILURE_WORDS, PASS_WORDS, Header, Said, folded, names, said_by

# A reaction is a failure in a test of safety, and a success in a test of function.
EVENT_WORDS = names(
    "go, goes, fire, fires, fired, ignited, ignition, ignitions, detonated, detonation, detonations, reacted, "
    "reaction, reactions, exploded, explosions, initiated, functioned, hit, hits, detected, penetrated, penetration"
)
_SOUND = PASS_WORDS | names(
    "censored, runout, unbroken, undamaged, unfailed, functional, operational, reliable, healthy, compliant"
)
_NEGATIONS = names("no, not, non, without, free, never")
_LEGEND = re.compile(r"(\w+) ?[=:] ?([^\W\d]+(?:[ -][^\W\d]+(?! ?[=:])\b)?|[01])")

_AFFIRMS = {
    Said.ONE: True,
    Said.YES: True,
    Said.GO: True,
    Said.ZERO: False,
    Said.NO: False,
    Said.NO_GO: False,
}


class Sense(Enum):
    """What a header says that its column marks or counts."""

    FAILURES, PASSES, EVENTS, SILENT, UNCLEAR = range(5)


def _legend(header: Header) -> Sense | None:
    """From a header such as "Result (1 = pass)"."""
    senses = set()
    for pair in _LEGEND.findall(header.text[:200]):
        for code, meaning in (map(said_by, pair), map(said_by, pair[::-1])):
            if code in _AFFIRMS and meaning in (Said.FAIL, Said.PASS):
                senses.add(Sense.FAILURES if _AFFIRMS[code] == (meaning is Said.FAIL) else Sense.PASSES)
    if len(senses) == 1:
        return senses.pop()
    return Sense.UNCLEAR if "=" in header.text else None


def sense_of(header: Header) -> Sense:
    if legend := _legend(header):
        return legend
    words = set(header.key.split()) | set(re.findall(r"[a-z]+", (header.unit or "").casefold())) - _NEGATIONS
    fails, passes = bool(words & FAILURE_WORDS), bool(words & _SOUND)
    if (fails and passes) or words & _NEGATIONS or header.key in ("p f", "pf", "passfail", "gonogo", "nogo"):
        return Sense.UNCLEAR
    if fails or passes:
        return Sense.FAILURES if fails else Sense.PASSES
    if re.search("pass|success|surviv|nonfail|nofail", header.key):
        return Sense.UNCLEAR
    return Sense.EVENTS if words & EVENT_WORDS else Sense.SILENT


class _Column:
    def __init__(self, table: Table, column: int, events_fail: bool) -> None:
        self.table, self.title, self.cells = table, table.title(column), table.cells(column)
        self.sense = sense_of(table.headers[column])
        if self.sense is Sense.EVENTS:
            self.sense = Sense.SILENT if events_fail else Sense.UNCLEAR
        self.said = {cell: said_by(cell) for cell in dict.fromkeys(self.cells)}
        self.given = table.failure_word
        self.given_said = None if self.given is None else said_by(self.given)
        self._settle_letter_f()

    def _settle_letter_f(self) -> None:
        """F is false beside T, and otherwise a failure."""
        words = set(map(folded, self.said))
        if "t" in words or (self.given == "t" and "p" not in words):
            self.said |= {cell: Said.ZERO for cell in self.said if folded(cell) == "f"}
            self.given_said = Said.ZERO if self.given == "f" else self.given_said
        elif words == {"f"} and self.sense is Sense.FAILURES and self.given is None:
            self._ask(self.cells[0], "F", "T")

    def _ask(self, cell: Cell, *choices: str) -> NoReturn:
        either = " or ".join(self.table.options.spelled("failure_value", choice) for choice in choices)
        self.table.refuse(
            f"row {self.table.rows[self.cells.index(cell)].number}: {self.title} holds {shown(cell)}, and "
            f"nothing says whether that is a failure; name the failure with {either}"
        )

    def _pair_fails(self, cell: Cell, said: Said) -> bool:
        """For 1 or 0, true or false, yes or no, go or no-go."""
        affirms = _AFFIRMS[said]
        if self.given_said in _AFFIRMS:
            # Go may be a 1 or a 0, so it settles nothing about them, nor they about it.
            if (said in (Said.GO, Said.NO_GO)) == (self.given_said in (Said.GO, Said.NO_GO)):
                return affirms == _AFFIRMS[self.given_said]
        elif self.sense is Sense.PASSES:
            return not affirms
        elif (self.sense is Sense.FAILURES and said not in (Said.GO, Said.NO_GO)) or (
            self.sense is Sense.SILENT
            and said in (Said.ONE, Said.ZERO)
            and not {Said.FAIL, Said.PASS} & set(self.said.values())
        ):
            return affirms
        usual = {
            Said.ONE: "1",
            Said.ZERO: "0",
            Said.YES: "yes",
            Said.NO: "no",
            Said.GO: "go",
            Said.NO_GO: "no-go",
        }
        first = said.value - (not affirms)
        self._ask(cell, usual[Said(first)], usual[Said(first + 1)])

    def _own_words(self) -> dict[Cell, bool]:
        """With a failure of the user's own naming, one other word may stand for a pass."""
        failing = {cell for cell in self.said if folded(cell) == self.given}
        others = [cell for cell in self.said if cell not in failing and (cell == "" or not fault_of(cell))]
        is_pair = bool(failing) and len(set(map(folded, others))) == 1 and "" not in others
        is_known = self.given_said is not None and any(self.said[cell] is not None for cell in others)
        if is_pair and not is_known and self.said[others[0]] is not Said.FAIL:
            return dict.fromkeys(failing, True) | dict.fromkeys(others, False)
        if not failing and self.given_said is None and set(self.said.values()) != {Said.PASS}:
            self.table.refuse(
                f"{self.table.options.spelled('failure_value', self.table.options.failure_value)} is not in "
                f"{self.title}, which holds {listed(map(shown, self.said), 6)}; name one of those"
            )
        return dict.fromkeys(failing, True)

    def meanings(self) -> dict[Cell, bool]:
        fails = {} if self.given is None else self._own_words()
        for cell, said in self.said.items():
            if cell in fails or said is None:
                continue
            if said in _AFFIRMS:
                fails[cell] = self._pair_fails(cell, said)
            else:
                fails[cell] = (said is Said.FAIL) != (self.given_said is Said.PASS)
        return fails


def read_outcomes(table: Table, column: int, *, events_fail: bool) -> list[bool]:
    """True for each failure. No-tests must have been set aside."""
    outcomes = _Column(table, column, events_fail)
    fails, title = outcomes.meanings(), outcomes.title
    for place, cell in enumerate(outcomes.cells):
        if cell not in fails:
            mend = (
                f"if it is a count, name the column of tests with {table.options.spelled('tests_column')}"
                if text_of(cell).isdigit()
                else "write pass, fail or no-test"
            )
            if outcomes.given is None:
                mend += f", or name the failure with {table.options.spelled('failure_value')}"
            table.complain(
                place,
                f"{title} " + (fault_of(cell) or f"holds {shown(cell)}, which is no known outcome; {mend}"),
            )
    readings = [
        f"{listed(dict.fromkeys(shown(cell) for cell in fails if fails[cell] == side), 6)} as {meaning}"
        for side, meaning in ((True, "a failure"), (False, "a pass"))
        if side in fails.values()
    ]
    note = f"Each row's outcome is in {title}, reading {' and '.join(readings)}."
    if (
        outcomes.given is None
        and outcomes.sense is Sense.SILENT
        and {Said.ONE, Said.ZERO} & set(outcomes.said.values())
    ):
        note += f" If it is the other way round, say {table.options.spelled('failure_value', 0)}."
    table.notes.append(note)
    return [fails.get(cell, False) for cell in outcomes.cells]
