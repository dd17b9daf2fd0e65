"""Which cells of a column of outcomes are failures."""

import re

from simcore.outcome_words import (
    AFFIRMS,
    EVENT_WORDS,
    FAILURE_WORDS,
    NEGATIONS,
    PASS_WORDS,
    TRADE_FAILURES,
    TRADE_PASSES,
    Outcomes,
    Said,
    Sense,
    folded,
    names,
)
from studies.data_files.tables.cells import fault_of, listed, row_list, shown, text_of
from studies.data_files.tables.table import Table
from studies.data_files.tables.words import Header, said_by

_SOUND = (
    PASS_WORDS
    | TRADE_PASSES
    | names("runouts, suspensions, functional, operational, reliable, healthy, compliant")
)
_UNSOUND = FAILURE_WORDS | TRADE_FAILURES | names("fractures, ruptures, misses, misfires, duds")
_CUT_SHORT = names("suspended, suspension, censored")
_FEW_ROWS = 5
_LEGEND = re.compile(r"(\w+) ?[=:] ?([^\W\d]+(?:[ -][^\W\d]+(?! ?[=:])\b)?|[01])")


def _legend(header: Header) -> Sense | None:
    """From a header such as "Result (1 = pass)"."""
    senses = set()
    for pair in _LEGEND.findall(header.text[:200]):
        for code, meaning in (map(said_by, pair), map(said_by, pair[::-1])):
            if code in AFFIRMS and meaning in (Said.FAIL, Said.PASS):
                senses.add(Sense.FAILURES if AFFIRMS[code] == (meaning is Said.FAIL) else Sense.PASSES)
    if len(senses) == 1:
        return senses.pop()
    return Sense.UNCLEAR if "=" in header.text else None


def sense_of(header: Header) -> Sense:
    if legend := _legend(header):
        return legend
    words = set(header.key.split()) | set(re.findall(r"[a-z]+", (header.unit or "").casefold())) - NEGATIONS
    # "Run-out" is one word, and "hit/miss" is two.
    words |= {header.key.replace(" ", "")} & {"runout", "runouts", "ranout"}
    fails, passes = bool(words & _UNSOUND), bool(words & _SOUND or (words & {"hit"} and words & {"miss"}))
    if (fails and passes) or words & NEGATIONS or header.key in ("p f", "pf", "passfail", "gonogo", "nogo"):
        return Sense.UNCLEAR
    if fails or passes:
        return Sense.FAILURES if fails else Sense.PASSES
    if re.search("pass|success|surviv|nonfail|nofail|^cens|^susp", header.key):
        return Sense.UNCLEAR
    return Sense.EVENTS if words & EVENT_WORDS else Sense.SILENT


def read_outcomes(table: Table, column: int, *, events_fail: bool) -> list[bool]:
    """True for each failure. No-tests must have been set aside."""
    options, title, cells = table.options, table.title(column), table.cells(column)
    sense = Sense.PASSES if column == table.named_column("passes_column") else sense_of(table.headers[column])
    if sense is Sense.EVENTS:
        sense = Sense.SILENT if events_fail else Sense.UNCLEAR
    faults = {cell: fault_of(cell) for cell in dict.fromkeys(cells)}
    texts = {
        cell: text_of(cell)
        for cell, fault in faults.items()
        if not fault or (cell == "" and table.failure_word == "")
    }
    outcomes = Outcomes(texts.values(), options.failure_value, options.pass_value, sense)
    if question := outcomes.question(options.spelled):
        unsettled = set(outcomes.unsettled)
        rows = [
            row.number for row, cell in zip(table.rows, cells, strict=True) if texts.get(cell) in unsettled
        ]
        if any(text.isdigit() and not said_by(text) for text in unsettled):
            question += (
                f". If it holds counts, name the column of tests with {options.spelled('tests_column')}, or that "
                f"of passes with {options.spelled('passes_column')}"
            )
        elif 0 < len(rows) <= _FEW_ROWS and outcomes.fails:
            question += (
                f"; or mend it, or leave it out with {options.spelled('skip_rows', ','.join(map(str, rows)))}"
            )
        table.ask(f"{row_list(rows)}: " * bool(rows) + f"{title} {question}")
    for place, cell in enumerate(cells if len(texts) < len(faults) else ()):
        if cell not in texts:
            table.complain(place, f"{title} {faults[cell]}")

    fails = outcomes.fails
    readings = [
        f"{listed((shown(text) for text in fails if fails[text] == side), 6)} as {meaning}"
        for side, meaning in ((True, "a failure"), (False, "a pass"))
        if side in fails.values()
    ]
    note = f"Each row's outcome is in {title}, reading {' and '.join(readings)}."
    is_assumed = options.failure_value is None and options.pass_value is None and sense is Sense.SILENT
    if is_assumed and {Said.ONE, Said.ZERO} & set(map(said_by, fails)):
        note += f" If it is the other way round, say {options.spelled('failure_value', 0)}."
    table.notes.append(note)
    cut_short = {text for text, failed in fails.items() if not failed and folded(text) in _CUT_SHORT}
    if count := sum(texts.get(cell) in cut_short for cell in cells) if cut_short else 0:
        table.warnings.append(
            f"{title} has {listed(map(shown, sorted(cut_short)))} in {count:,} of its rows, each counted as a pass. "
            "A unit that was stopped before the required life has not passed: mark those as no-test."
        )
    return [fails.get(texts.get(cell, ""), False) for cell in cells]
