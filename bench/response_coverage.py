"""How often the limits on a stress hold, by design of test and by the limits that a summary quotes.

The truth is a probit curve with mu 0 and sigma 1. Each figure is the share of tests in which a one-sided 95%
lower limit lay below the true stress.
"""

import sys
from collections import defaultdict

import numpy as np
from scipy import special

from simcore.response.group import Group
from simcore.response.model import Model
from simcore.response.quoting import Evidence
from simcore.response.samples import split
from simcore.response.tables import records

MODEL = Model(transform="none", level=0.9)
PROBABILITIES = np.array([0.001, 0.5])


def five_levels(shots, strengths, offset):
    return np.repeat(np.linspace(-2, 2, 5) + offset, shots // 5)


def staircase(shots, strengths, offset):
    stress = [offset]
    for strength in strengths[:-1]:
        stress.append(stress[-1] + (-1 if stress[-1] > strength else 1))
    return np.round(stress, 9)


def langlie(shots, strengths, offset):
    stress = [offset]
    for done in range(1, shots):
        signs = np.where(stress > strengths[:done], 1, -1)
        balanced = np.flatnonzero(signs[::-1].cumsum() == 0)
        other = stress[-1 - balanced[0]] if balanced.size else offset - 4 * signs[-1]
        stress.append((stress[-1] + other) / 2)
    return np.array(stress)


def one_test(design, shots, rng):
    """The basis of the quoted limits, and whether those and the likelihood-ratio limits held."""
    strengths = rng.normal(size=shots)
    stress = design(shots, strengths, rng.uniform(-0.5, 0.5))
    (sample,), _ = split(MODEL, stress, stress > strengths)
    group = Group(sample, MODEL)
    fits = {name: np.array([value]) for name, value in group.fit_row().items()}
    evidence = Evidence(sample, MODEL, {"fits": fits}, is_asked=False)
    rows = list(records(group.quantiles(PROBABILITIES)))
    lows = [[evidence.quoted(row)[0] for row in rows], [row["lr_low"] for row in rows]]
    return "exact" if evidence.needs_exact else "wider", np.ravel(lows <= special.ndtri(PROBABILITIES))


def main(replicates=1000):
    print("design, shots, basis: tests; quoted limit at 0.001 and 0.5; likelihood-ratio limit at each")
    for design in (five_levels, staircase, langlie):
        for shots in (20, 50, 200):
            rng, held = np.random.default_rng(shots), defaultdict(list)
            for basis, outcome in (one_test(design, shots, rng) for _ in range(replicates)):
                held[basis].append(outcome)
                held["all"].append(outcome)
            for basis, outcomes in sorted(held.items()):
                shares = " ".join(f"{share:.3f}" for share in np.mean(outcomes, axis=0))
                print(f"{design.__name__}, {shots}, {basis}: {len(outcomes)}; {shares}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
