import math

import numba
import numpy as np
import pytest
from scipy import stats

from simcore.distributions import streams
from simcore.distributions.streams import probability_error, stream

DRAWS = 400_000
# Seeds are fixed, so this only has to be unlikely for a sound generator.
UNLIKELY = 1e-4


@numba.njit
def many(draw, count, *arguments):
    return np.array([draw(*arguments) for _ in range(count)])


def fit(draws, distribution):
    """The chi-square test's p-value, over bins that reach well into both tails."""
    shares = np.concatenate([[1e-4, 1e-3], np.linspace(0.01, 0.99, 99), [1 - 1e-3, 1 - 1e-4]])
    edges = np.unique(distribution.ppf(shares))
    edges = edges[(distribution.sf(edges) > 5e-5) & ((edges == 0) | (abs(edges) > 1e-300))]
    seen = np.bincount(np.searchsorted(edges, draws), minlength=len(edges) + 1)
    return stats.chisquare(seen, len(draws) * np.diff([0, *distribution.cdf(edges), 1])).pvalue


@pytest.mark.parametrize("seed", [0, 1, 2**63 - 1])
def test_words_and_uniforms_are_numpys(seed):
    def reference():
        return np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(3, 0, 5, 1)))

    assert np.array_equal(many(streams.word, 999, stream(seed, 3, 2**32 + 5)), reference().random_raw(999))
    uniforms = many(streams.uniform, 999, stream(seed, 3, 2**32 + 5))
    assert np.array_equal(uniforms, np.random.Generator(reference()).random(999))


def test_every_seed_and_place_has_its_own_stream():
    keys = [(0,), (1,), (0, 0), (0, 0, 0), (0, 1), (0, -1), (0, 0, 1), (0, 1, 0), (0, 2**32), (2**32,)]
    assert len({stream(*key).tobytes() for key in keys}) == len(keys)


def test_a_branch_is_splitmix64_at_its_number():
    parent, child = np.full(4, 1234567, np.uint64), np.empty(4, np.uint64)
    # The generator's published first outputs for that seed.
    for number, expected in enumerate([6457827717110365317, 3203168211198807973, 9817491932198370423]):
        streams.branch(parent, number, child)
        assert child.tolist() == [expected] * 3 + [1]


@pytest.mark.parametrize(
    ("draw", "arguments", "distribution"),
    [
        (streams.exponential, (), stats.expon()),
        (streams.normal, (), stats.norm()),
        *((streams.gamma, (shape,), stats.gamma(shape)) for shape in (0.02, 0.7, 1.0, 4.5, 1e12)),
        *(
            (streams.beta, shapes, stats.beta(*shapes))
            for shapes in ((1.0, 1.0), (0.5, 0.5), (0.02, 9.0), (3.0, 0.4), (2.0, 1e9), (1e6, 3e6))
        ),
        *(
            (streams.binomial, pair, stats.binom(*pair))
            for pair in (
                *((1, 0.3), (12, 0.9), (39, 0.5), (40, 0.5), (401, 0.05), (3000, 0.97)),
                *((10**9, 3e-9), (10**9, 2.1e-8), (10**9, 0.4), (10**9, 1 - 1e-7)),
            )
        ),
    ],
)
def test_draws_have_their_distribution(draw, arguments, distribution):
    assert fit(many(draw, DRAWS, stream(7), *arguments), distribution) > UNLIKELY


def test_the_ziggurats_tails_have_their_distribution():
    draws = many(streams.exponential, 10 * DRAWS, stream(2))
    assert stats.kstest(draws[draws > 7], stats.expon(7).cdf).pvalue > UNLIKELY
    draws = abs(many(streams.normal, 10 * DRAWS, stream(2)))
    assert stats.kstest(draws[draws > 3.5], stats.truncnorm(3.5, math.inf).cdf).pvalue > UNLIKELY


@pytest.mark.parametrize("strength", [0.0, 1e-320, 1e-300, 1e-9])
def test_a_beta_with_no_strength_is_a_weighted_coin(strength):
    draws = many(streams.beta_by_mean, 20_000, stream(3), 0.25, strength)
    assert set(draws) == {0, 1}
    assert stats.binomtest(int(draws.sum()), len(draws), 0.25).pvalue > UNLIKELY


def test_certain_draws():
    state = stream(0)
    assert (streams.beta(state, 0.0, 2.0), streams.beta(state, 2.0, 0.0)) == (0, 1)
    assert (streams.beta_by_mean(state, 0.0, 2.0), streams.beta_by_mean(state, 1.0, 2.0)) == (0, 1)
    assert streams.gamma(state, 0.0) == 0
    assert [streams.binomial(state, *pair) for pair in ((9, 0.0), (9, 1.0), (0, 0.7))] == [0, 9, 0]


def test_limits_are_wilsons_and_leave_room_at_both_ends():
    error, low, high = probability_error([0, 0.2, 1], 500)
    assert error.tolist() == pytest.approx([0, math.sqrt(0.16 / 500), 0])
    assert (low[1], high[1]) == pytest.approx(stats.binomtest(100, 500).proportion_ci(method="wilson"))
    assert (low[0], high[2]) == (0, 1)
    assert (high[0], 1 - low[2]) == pytest.approx([3.8415 / 503.8415] * 2, rel=1e-4)


@pytest.mark.parametrize("replicates", [100, 10_000])
def test_limits_cover_95_percent_even_for_rare_events(replicates):
    seen = np.arange(replicates + 1)
    _, low, high = probability_error(seen / replicates, replicates)
    coverage = [
        stats.binom.pmf(seen[(low <= p) & (p <= high)], replicates, p).sum()
        for p in np.geomspace(0.05 / replicates, 0.5, 200)
    ]
    assert min(coverage) > 0.92
    assert np.median(coverage) == pytest.approx(0.955, abs=0.012)
