"""Which of a command's questions is asked, and the message for options that belong to another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from simcore.errors import InputError


@dataclass(frozen=True)
class Question:
    """Any of the options in `asked_by` asks it, and it also `takes` the others. Spaces part their names.

    `name` follows "belongs to", such as "judging an MTBF".
    """

    name: str
    asked_by: str
    takes: str

    def has(self, option: str) -> bool:
        return option in f"{self.asked_by} {self.takes}".split()


def _listed(options: Sequence[str]) -> str:
    """The command line turns a name in backticks into its flag."""
    names = [f"`{option}`" for option in options]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def which_question(given: Iterable[str], questions: Sequence[Question]) -> Question:
    """The first that a given option asks, or else the last. Options that no question names go with all of them."""
    options = list(given)
    asked = next((one for one in questions if set(one.asked_by.split()) & set(options)), questions[-1])
    asking = [option for option in options if option in asked.asked_by.split()]
    strays: dict[Question, list[str]] = {}
    for option in options:
        # An option's home is the question that it asks, or else the plainest that takes it.
        homes = [one for one in questions if option in one.asked_by.split()]
        homes += [one for one in reversed(questions) if one.has(option)]
        if homes and not asked.has(option):
            strays.setdefault(homes[0], []).append(option)
    problems = []
    for home, some in strays.items():
        opening = f"{_listed(some)} belong{'s' * (len(some) == 1)} to {home.name}"
        if asking:
            mend = f"leave out {_listed(some)}, or ask each question on its own"
            problems.append(f"{opening}, and {_listed(asking)} to {asked.name}; {mend}")
        else:
            mend = f", or add `{home.asked_by.split()[0]}`" if home.asked_by else ""
            problems.append(
                f"{opening}, not to {asked.name}; leave {'it' if len(some) == 1 else 'them'} out{mend}"
            )
    if problems:
        raise InputError(*problems)
    return asked
