"""`make soak`: every check at its full number of cases, on all cores."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tests.soak.harness import MOST_SHOWN, all_checks, run_batch

_BATCHES = 8


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument("only", nargs="*", help="run the checks whose names contain one of these")
    parser.add_argument("--seed", type=int, default=0, help="another seed draws other cases")
    parser.add_argument("--scale", type=float, default=1, help="a factor on the number of cases")
    parser.add_argument("--jobs", type=int, help="processes; all cores by default")
    options = parser.parse_args()
    counts = {
        name: max(1, round(check.cases * options.scale))
        for name, check in all_checks().items()
        if not options.only or any(word in name for word in options.only)
    }
    if not counts:
        parser.error(f"no check has such a name; there are {', '.join(all_checks())}")
    tally = Counter()
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        batches = {
            name: [
                pool.submit(run_batch, name, options.seed, range(i, count, _BATCHES)) for i in range(_BATCHES)
            ]
            for name, count in counts.items()
        }
        for name, futures in batches.items():
            results = [future.result() for future in futures]
            found = sorted((text for texts, _ in results for text in texts), key=len)
            seconds = sum(seconds for _, seconds in results)
            print(
                f"{'MISMATCH' if found else 'ok':8} {name}: {counts[name]:,} cases, {seconds:.0f} s",
                flush=True,
            )
            for text in found[:MOST_SHOWN]:
                print(f"\n{text}\n", flush=True)
            tally["failed" if found else "passed"] += 1
    print(f"{tally['passed']} passed, {tally['failed']} failed")
    return int(tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
