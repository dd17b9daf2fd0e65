"""Run benchmarks, check their answers against the baselines', and print a table.

Exits 1 if any answers disagree or a command fails. A missed target is shown but is no error.
"""

import argparse
import pkgutil
import sys
from importlib import import_module

import bench.cases
from bench.harness import Case, CaseError, Row, Settings, hardware, table
from simcore.threads import thread_count


def discover() -> dict[str, Case]:
    cases: dict[str, Case] = {}
    for module in pkgutil.iter_modules(bench.cases.__path__):
        for name, case in getattr(import_module(f"bench.cases.{module.name}"), "CASES", {}).items():
            if cases.setdefault(name, case) is not case:
                raise RuntimeError(f"two benchmarks are named {name}; rename the one in {module.name}")
    return cases


def main(arguments: list[str] | None = None) -> int:
    cases = discover()
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", help=f"any of {', '.join(cases)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes: checks answers, not targets")
    parser.add_argument("--jobs", type=int, help="threads on both sides (default: all usable cores)")
    parser.add_argument(
        "--repeats", type=int, help="fewest timed runs of each side (default: 3, or 1 with --quick)"
    )
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in cases]:
        parser.error(f"no case is named {', '.join(unknown)}; choose from {', '.join(cases)}")
    if any(count is not None and count < 1 for count in (options.jobs, options.repeats)):
        parser.error("--jobs and --repeats must be at least 1")
    settings = Settings(
        quick=options.quick,
        jobs=thread_count(options.jobs),
        repeats=options.repeats or (1 if options.quick else 3),
    )

    rows: list[Row] = []
    failures = []
    for name in options.names or cases:
        print(f"running {name}", file=sys.stderr, flush=True)
        try:
            rows.extend(cases[name](settings))
        except CaseError as error:
            failures.append(f"FAILED {name}: {error}")
    print(hardware())
    print(
        f"{settings.jobs} threads; medians of at least {settings.repeats}{'; quick sizes' * settings.quick}\n"
    )
    print(table(rows, judge=not settings.quick))
    for failure in failures:
        print(failure, file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
