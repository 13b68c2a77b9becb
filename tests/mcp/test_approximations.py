from itertools import product
from math import e, pi, prod, sqrt

import numpy as np
import pytest
from scipy import stats

from hippolib import mcp


@pytest.mark.parametrize("theta", [-1, 0, 7.5, 29, 30, 50])
@pytest.mark.parametrize("m", [0, 20, 100])
def test_binomial(m, theta):
    expected = stats.binom.sf(theta, 30, m / 100)
    assert mcp.binomial_spike_probability(100, m, 30, theta) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("correction", [True, False])
@pytest.mark.parametrize(
    "point", [(4, 12, 5, 6, 2), (2, 5, 2, 3, 1), (6, 9, 6, 7, 4), (2, 6, 2, 3, -1)]
)
def test_stirling_against_eq_14_written_out(point, correction):
    def factorial(j):
        return sqrt(2 * pi * j) * (j / e) ** j * (1 + correction / (12 * j)) if j else 1

    def f(n, m, m2, d):
        both, odd = divmod(m + m2 - d, 2)
        heaps = [both, m - both, m2 - both, n - m - m2 + both]
        return 0 if odd or min(heaps) < 0 else factorial(n) / prod(map(factorial, heaps))

    d, n, m, k, theta = point
    changes = sum(
        f(k, mu, mu2, delta) * f(n - k, m - mu, m - mu2, d - delta)
        for mu, mu2, delta in product(range(m + 1), range(m + 1), range(d + 1))
        if (mu > theta) != (mu2 > theta)
    )
    ours = mcp.stirling_output_distance(*point, correction=correction)
    assert ours == pytest.approx(changes / f(n, m, m, d), rel=1e-11)


@pytest.mark.parametrize(("d", "theta"), [(10, 8), (32, 3), (40, 6.5)])
def test_gaussian_against_the_bivariate_normal(d, theta):
    overlap, rho = stats.hypergeom(100, 30, 20), 1 - d / 32
    z = (np.floor(theta) + 0.5 - overlap.mean()) / overlap.std()
    neither = stats.multivariate_normal(cov=[[1, rho], [rho, 1]], seed=1).cdf([z, z])
    expected = 2 * (stats.norm.cdf(z) - neither)
    assert mcp.gaussian_output_distance(d, 100, 20, 30, theta) == pytest.approx(expected, abs=5e-5)


def test_the_exact_curve_tends_to_the_gaussian_limit():
    errors = []
    for scale in 1, 3, 30:
        point = (20 * scale**2, 1000 * scale**2, 100 * scale**2, 200 * scale**2)
        point += (20 * scale**2 + 6 * scale,)
        errors.append(abs(mcp.gaussian_output_distance(*point) / mcp.output_distance(*point) - 1))
    assert errors[2] < errors[0] / 5 and errors[2] < 2e-3


def test_gaussian_at_the_edges():
    assert mcp.gaussian_output_distance(0, 1, 1, 1, 0) == 0
    assert mcp.gaussian_output_distance(4, 100, 20, [0, 100], 8).tolist() == [0, 0]
    assert mcp.gaussian_output_distance(2, 2, 1, 1, 0) == pytest.approx(1)
