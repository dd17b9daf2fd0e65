"""What the tests of the components, and of the whole system, show of its failure probability."""

from simcore.errors import InputError
from simcore.limits import check_count, check_probability
from simcore.system.model import Model

DEFAULT_LEVEL = 0.95


def _checked_tests(system_tests: object) -> tuple[int, int]:
    if not isinstance(system_tests, tuple | list) or len(system_tests) != 2:
        raise InputError(f"system_tests must be a pair (tests, failures), not {system_tests!r:.60}")
    tests, failures = check_count("tests", system_tests[0], least=1), check_count("failures", system_tests[1])
    if failures > tests:
        raise InputError(f"failures ({failures:,}) is above tests ({tests:,}); tests counts them too")
    return tests, failures


class Evidence:
    def __init__(
        self, model: Model, level: float = DEFAULT_LEVEL, system_tests: tuple[int, int] | None = None
    ) -> None:
        self.model, self.level = model, check_probability("level", level)
        self.system_tests = None if system_tests is None else _checked_tests(system_tests)
