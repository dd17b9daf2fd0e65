"""What people write for a test's outcome, and which of those words are failures. Files and arrays share these rules."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from enum import Enum
from typing import TYPE_CHECKING, Any

from simcore.errors import InputError

if TYPE_CHECKING:
    from simcore.arrays import Floats


def names(text: str) -> frozenset[str]:
    return frozenset(name.strip() for name in text.split(","))


class Said(Enum):
    """What a word says. After the three verdicts come pairs, whose meaning must come from elsewhere."""

    FAIL, PASS, NO_TEST, ONE, ZERO, YES, NO, GO, NO_GO = range(9)


class Sense(Enum):
    """What a header says that its column marks or counts."""

    FAILURES, PASSES, EVENTS, SILENT, UNCLEAR = range(5)


FAILURE_WORDS = names(
    "fail, fails, failed, failure, failures, failing, defect, defects, defective, defectives, reject, rejects, "
    "rejected, bad, broke, broken, dead, deaths, died, killed, nok, ng, nonconforming, unsuccessful"
)
PASS_WORDS = names(
    "pass, passes, passed, passing, success, successes, successful, succeeded, ok, okay, good, survive, survived, "
    "survives, survival, survivor, survivors, alive, intact, accept, accepted, conforming, worked, works, working"
)
NEGATIONS = names("no, not, non, without, free, never")

# The words of a trade. They are as often headers, and a named failure may turn a pair of them round.
TRADE_FAILURES = names(
    "fracture, fractured, rupture, ruptured, cracked, damaged, leaked, burst, miss, missed"
)
TRADE_PASSES = names(
    "runout, ranout, censored, suspended, suspension, dnf, didnotfail, unbroken, notbroken, unfailed, nofracture, "
    "unfractured, uncracked, undamaged, notdamaged, nodamage"
)
# Passes only beside a miss: a hit may be damage, and what is detected may be a leak.
_FINDS = names("hit, detected, found")
_MISSES = names("miss, missed, misses")
TRADE_WORDS = TRADE_FAILURES | TRADE_PASSES | _FINDS

# A reaction is a failure in a test of safety, and a success in a test of function.
EVENT_WORDS = names(
    "go, goes, fire, fires, fired, ignited, ignition, ignitions, detonated, detonation, detonations, reacted, "
    "reaction, reactions, exploded, explosions, initiated, functioned, hit, hits, detected, penetrated, penetration"
)

_SAID = {
    word: said
    for said, words in {
        Said.FAIL: FAILURE_WORDS | names("f, notok, notpassed"),
        Said.PASS: PASS_WORDS | names("p, s, nofailure, nofail, notfailed"),
        Said.NO_TEST: names(
            "notest, notests, nt, nottested, untested, notrun, invalid, void, aborted, skipped, na"
        ),
        Said.ONE: names("1, true, t, wahr, vrai, verdadero"),
        Said.ZERO: names("0, false, falsch, faux, falso"),
        Said.YES: names("yes, y"),
        Said.NO: names("no, n"),
        Said.GO: names("go, fire, fired"),
        Said.NO_GO: names("nogo, nofire"),
    }.items()
    for word in words
}
AFFIRMS = {Said.ONE: True, Said.YES: True, Said.GO: True, Said.ZERO: False, Said.NO: False, Said.NO_GO: False}
_PAIRS = (("1", "0"), ("yes", "no"), ("go", "no-go"))
_GOES = (Said.GO, Said.NO_GO)
_BINARY = re.compile(r"\+?([01])(?:[.,]0+)?(?:e[-+]?0+)?")
_JOINERS = re.compile(r"[\s_./!'\u2010-\u2015-]")
_MOST_SHOWN = 6


def folded(text: str) -> str:
    """The same for No-Go, no go and NOGO. Numbers and symbols keep their signs and marks."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if match := _BINARY.fullmatch(text):
        return match[1]
    word = _JOINERS.sub("", text)
    return word if word.isalpha() else text


def said_by(text: str) -> Said | None:
    return _SAID.get(folded(text))


def named_words(value: object) -> frozenset[str]:
    """The words of a `failure_value`. Commas part several, unless they belong to a number."""
    if value is None:
        return frozenset()
    text = str(value).strip()
    parts = [text, *text.split(",")] if re.search(r"[^\W\d]", text) else [text]
    return frozenset(folded(part.strip()) for part in parts if part.strip() or not text)


def _speaks_of_failure(text: str) -> bool:
    """As "partial failure" does."""
    words = set(re.findall(r"[^\W\d_]+", text.casefold()))
    return bool(words & (FAILURE_WORDS | TRADE_FAILURES)) and not words & (NEGATIONS | {"t"})


def _quoted(texts: Iterable[str]) -> str:
    every = [f"{text!r:.50}" for text in texts]
    more = len(every) - _MOST_SHOWN
    return ", ".join(every[:_MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


class Outcomes:
    """The meaning of each distinct text of one column. `fails` leaves out no-tests, and what is `unsettled`."""

    def __init__(
        self,
        texts: Iterable[str],
        failure_value: object,
        pass_value: object = None,
        sense: Sense = Sense.SILENT,
    ) -> None:
        self._failure_value, self._sense = failure_value, sense
        self._failing, self._passing = named_words(failure_value), named_words(pass_value)
        self._word = {text: folded(text) for text in texts if not is_no_test(text, failure_value, pass_value)}
        self._text = {word: text for text, word in reversed(self._word.items())}
        self._said = {word: _SAID.get(word) for word in (*self._text, *self._failing)}
        # F is false beside T, and otherwise a failure.
        if "t" in self._text or ("t" in self._failing and "p" not in self._text):
            self._said["f"] = Said.ZERO
        self._named = self._said[min(self._failing)] if len(self._failing) == 1 else None
        self._others = [word for word in self._text if word not in self._failing]

        meanings = {word: self._fails(word) for word in self._text}
        self._lacks_pass = self._leaves_no_pass(meanings)
        self.fails = {
            text: fails for text, word in self._word.items() if (fails := meanings[word]) is not None
        }
        self.unsettled = [text for text in self._word if text not in self.fails]

    def _fails(self, word: str) -> bool | None:
        if word in self._failing or word in self._passing:
            return word in self._failing
        said = self._said[word]
        if said is None:
            return False if self._is_the_other(word) else self._trade_fails(word)
        if said in AFFIRMS:
            fails = self._pair_fails(said)
            return False if fails is None and self._is_the_other(word) else fails
        if set(self._text) == {"f"} and self._sense is Sense.FAILURES and not self._failing:
            return None
        return (said is Said.FAIL) != self._is_turned_round()

    def _is_turned_round(self) -> bool:
        """Naming "pass" as the failure swaps the two. An S beside another pass means something else, such as scrap."""
        if self._named is not Said.PASS or self._passing:
            return False
        return "s" not in self._failing or all(self._said[word] is not Said.PASS for word in self._others)

    def _is_the_other(self, word: str) -> bool:
        """Beside the named failure, the column's one other word is a pass, unless it may mean the same."""
        if self._others != [word] or len(self._text) == 1 or self._passing:
            return False
        said = self._said[word]
        if said is None:
            names_a_pass = self._named is Said.PASS or bool(self._failing & (TRADE_PASSES | _FINDS))
            return names_a_pass or not _speaks_of_failure(self._text[word])
        if self._named is Said.FAIL:
            return said in (Said.NO, Said.ZERO) or (said is Said.NO_GO and "f" in self._failing)
        return self._named not in AFFIRMS or AFFIRMS[self._named] != AFFIRMS[said]

    def _trade_fails(self, word: str) -> bool | None:
        if word in _FINDS:
            return False if {"miss", "missed"} & {*self._text, *self._failing} else None
        return word in TRADE_FAILURES if word in TRADE_WORDS else None

    def _pair_fails(self, said: Said) -> bool | None:
        """For 1 or 0, true or false, yes or no, go or no-go."""
        affirms = AFFIRMS[said]
        if self._named in AFFIRMS:
            # Go may be a 1 or a 0, so it settles nothing about them, nor they about it.
            return affirms == AFFIRMS[self._named] if (said in _GOES) == (self._named in _GOES) else None
        if self._named is None and self._failing and self._is_the_other(self._others[0]):
            return False
        if self._sense is Sense.PASSES:
            return not affirms
        if self._sense is Sense.FAILURES:
            return None if said in _GOES else affirms
        has_verdicts = any(
            self._said[word] in (Said.FAIL, Said.PASS) or word in TRADE_WORDS for word in self._text
        )
        is_plain = self._sense is Sense.SILENT and said in (Said.ONE, Said.ZERO)
        return affirms if is_plain and not has_verdicts and not self._passing else None

    def _leaves_no_pass(self, meanings: dict[str, bool | None]) -> bool:
        """As when N, for no fire, is named beside F, which then stands for fire and not for fail."""
        if not self._failing or self._passing or self._named is Said.FAIL or not all(meanings.values()):
            return False
        return any(self._said[word] is Said.FAIL or self._said[word] is None for word in self._others)

    def _choices(self) -> list[str]:
        if len(self._text) == 2:
            return list(self._text.values())[::-1]
        said = self._said[self._word[self.unsettled[0]]]
        if said is Said.FAIL:
            return ["F", "T"]
        if said in _GOES and "fire" in self._word[self.unsettled[0]]:
            return [self.unsettled[0], "no-fire" if said is Said.GO else "fire"]
        return list(_PAIRS[(said.value - Said.ONE.value) // 2]) if said else self.unsettled[:_MOST_SHOWN]

    def question(self, spelled: Callable[[str, object], str]) -> str | None:
        """What must be asked, to follow the column's name. `spelled` writes an option as the user would."""
        given, is_absent = self._failure_value, not self._failing & set(self._text)
        is_unknown = bool(self._failing) and not any(
            self._said[word] or word in TRADE_WORDS for word in self._failing
        )
        if (
            is_absent
            and is_unknown
            and (self.unsettled or any(self.fails.values()) or self._others_are_pairs())
        ):
            return f"holds {_quoted(self._word)}, but {spelled('failure_value', given)} is none of those; name one"
        if self._lacks_pass:
            other = self._text[self._others[0]]
            return (
                f"has no word left for a pass, since {other!r:.50} is a failure too; give "
                f"{spelled('pass_value', other)} if it is a pass, or {spelled('pass_value', 'none')} if all failed"
            )
        if not self.unsettled:
            return None
        holds, first = (
            f"holds {_quoted(self.unsettled)}, and nothing says whether that is a failure",
            self.unsettled[0],
        )
        if self._failing or (len(self._text) > 2 and not self._said[self._word[first]]):
            failing = ",".join([*([str(given)] if self._failing else []), *self.unsettled[:_MOST_SHOWN]])
            return (
                f"{holds}; give {spelled('failure_value', failing)} for what failed, and "
                f"{spelled('pass_value', first)} for what passed"
            )
        options = []
        for choice in self._choices():
            rest = [text for text, fails in self.fails.items() if fails and text != choice]
            also = f" with {spelled('pass_value', rest[0])}" if rest and said_by(choice) else ""
            options.append(spelled("failure_value", choice) + also)
        if len(options) == 1:
            return f"{holds}; give {options[0]} if it is, or {spelled('pass_value', first)} if it is not"
        return f"{holds}; name the failure with {' or '.join(options)}"

    def _others_are_pairs(self) -> bool:
        return any(self._said[word] in AFFIRMS for word in self._others)


def has_misses(values: Iterable[object]) -> bool:
    """Whether these are the outcomes of an inspection."""
    return any(isinstance(value, str) and folded(value) in _MISSES for value in values)


def is_no_test(text: str, *named_values: object) -> bool:
    """A word such as "aborted" is a no-test, unless it is named as the failure or the pass."""
    return said_by(text) is Said.NO_TEST and not any(
        folded(text) in named_words(value) for value in named_values
    )


def _as_keyword(key: str, value: object) -> str:
    if key == "failure_value":
        return f"failure_value={value!r}"
    return "'fail' in place of each" if value == "none" else f"'pass' in place of {value!r}"


def _text_of(value: object) -> str:
    """Empty for None, NaN and pandas' NA."""
    text = "" if value is None else str(value).strip()
    return "" if not isinstance(value, str) and text in ("nan", "<NA>", "NaT") else text


def failures_of(values: Iterable[Any], failure_value: object = None) -> "Floats":
    """1 for each failure, 0 for each pass, and NaN for a no-test or a missing value."""
    import numpy as np

    if isinstance(values, str | bytes) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise InputError("the outcomes must be a list or one column, with an entry for each test")
    texts = [_text_of(value) for value in values]
    outcomes = Outcomes(filter(None, dict.fromkeys(texts)), failure_value)
    if question := outcomes.question(_as_keyword):
        raise InputError(f"the column of outcomes {question}")
    return np.array([outcomes.fails.get(text, np.nan) for text in texts], np.float64)
