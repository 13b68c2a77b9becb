"""The CA1 neuron's output distance, beside vectorised scipy.stats.hypergeom."""

from functools import partial

import numpy as np
from scipy.stats import hypergeom
from timing import seconds

from hippolib import mcp

N, M, K, THETA = 28_009, 1540, 4407, 258


def window(total, marked, drawn):
    """The values within eight standard deviations, and a little more for a skewed law."""
    mean, variance = hypergeom.stats(total, marked, drawn)
    reach = 8 * np.sqrt(variance) + 4
    return np.arange(max(0, int(np.min(mean - reach))), min(drawn, int(np.max(mean + reach))) + 1)


def with_scipy(d, pmf):
    """The same three draws as ours, with each law evaluated once on a window."""
    a = d // 2
    mu = np.arange(THETA + 1, min(THETA + a, window(N, K, M)[-1]) + 1)[:, None]
    v, w = window(M, mu, a), window(N - M, K - mu, a)
    at_most = np.pad(pmf(w, N - M, K - mu, a).cumsum(axis=1), [(0, 0), (1, 0)])
    silent = np.take_along_axis(at_most, np.clip(THETA - mu + v - w[0] + 1, 0, len(w)), axis=1)
    return 2 * np.sum(pmf(mu, N, K, M) * pmf(v, M, mu, a) * silent)


def through_logarithms(*arguments):
    return np.exp(hypergeom.logpmf(*arguments))


if __name__ == "__main__":
    print("| Distance | `hippolib` | SciPy `pmf` | Ratio | SciPy `logpmf` | Ratio |")
    print("|---|---|---|---|---|---|")
    for d in 2, 30, 308, 1540, 2910:
        ours = partial(mcp.output_distance, d, N, M, K, THETA)
        answer, our_time = ours(), seconds(ours)
        row = [f"{d:,}", f"{our_time * 1e6:.0f} µs"]
        for pmf in hypergeom.pmf, through_logarithms:
            assert abs(with_scipy(d, pmf) / answer - 1) < 1e-8
            their_time = seconds(partial(with_scipy, d, pmf), repeats=3)
            row += [f"{their_time * 1e3:,.1f} ms", f"{their_time / our_time:,.0f}"]
        print("|", " | ".join(row), "|")
    curve = partial(mcp.output_distance, np.arange(0, 2 * M + 1, 2), N, M, K, THETA)
    print(f"\nAll 1,541 distances: {seconds(curve):.2f} s")
