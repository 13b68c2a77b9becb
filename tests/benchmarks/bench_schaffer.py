"""One point of retrieved information, beside a vectorised NumPy solver of the same equations."""

import itertools
from functools import partial

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import entr, ndtr, owens_t
from timing import seconds

from hippolib import schaffer

RECALL, NOISE, BIAS, EXPANSION = 0.3, 0.2, -0.4, 2.0


def normal(x):
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)


def gauss(count):
    nodes, weights = hermegauss(count)
    return nodes, weights / weights.sum()


def both_below(h, k, rho):
    """The bivariate normal distribution function, by Owen's formula."""
    root = np.sqrt(1 - rho * rho)
    wedges = owens_t(h, (k / h - rho) / root) + owens_t(k, (h / k - rho) / root)
    return (ndtr(h) + ndtr(k)) / 2 - wedges - (h * k < 0) / 2


def ca1(error, moments, g, outer, inner, step):
    """The same reduction to two dimensions as ours, for age 0."""
    (ty, tw), (_, tz) = error + NOISE**2 * np.eye(2)
    (y, w), (_, z) = moments - error
    x, weight = outer[0][:, None], outer[1][:, None]
    m, centre = BIAS + np.sqrt(z) * x, (g - 1) * BIAS - w / np.sqrt(z) * x
    blur, root = np.sqrt(max(y - w * w / z, 1e-12)), np.sqrt(ty * tz - tw * tw)
    quiet, loud, lean = np.sqrt(ty), np.sqrt(ty + 2 * g * tw + g * g * tz), tw + g * tz

    def terms(t):
        z1, z2 = (t - g * m) / loud, t / quiet
        a1, a2 = (m * loud + lean * z1) / root, -(m * quiet + tw * z2) / root
        n1, n2 = normal(z1) / loud, normal(z2) / quiet
        p1, p2 = n1 * ndtr(a1), n2 * ndtr(a2)
        edge = n1 * normal(a1) / root
        slope1 = (edge * lean - z1 * p1) / loud
        return p1 + p2 + 1e-100, p1, slope1 - (edge * tw * loud / quiet + z2 * p2) / quiet, slope1

    t = np.arange(-6 * quiet, g * (BIAS + 5 * np.sqrt(z)) + 4 * loud, step)
    p, _, slope, slope1 = terms(t)
    tau, level = centre + blur * inner[0], m / np.sqrt(tz)
    at, at1, _, _ = terms(tau)
    silent = both_below((tau - g * m) / loud, level, -lean / loud / np.sqrt(tz))
    silent = np.maximum(silent + both_below(tau / quiet, -level, tw / quiet / np.sqrt(tz)), 1e-14)
    entropy, fisher = 0, 0
    for share, mass, b, s in (
        (weight * step * ndtr((t - centre) / blur), p, slope, g * slope1),
        (weight * inner[1], silent, at, g * at1),
    ):
        scores = np.stack([b, s]).reshape(2, -1)
        entropy += np.sum(share * entr(mass))
        fisher += (scores * (share / mass).ravel()) @ scores.T
    return entropy, fisher


def ca3(precision, eta, prior, revealed):
    a = np.sqrt(precision[0, 0])
    b = precision[0, 1] / (a + 1e-100)
    c, wide, step = np.sqrt(max(precision[1, 1] - b * b, 0)), np.hypot(1, a * RECALL), 0.5
    r1 = np.arange(-6, (a + b) * eta.max() + 6 * wide, step)
    z, left = (r1 - (a + b) * eta) / wide, RECALL / wide
    mean, height = eta + a * RECALL * left * z, normal(z) / wide
    positive = height * ndtr(mean / left)
    like = positive + ndtr(-eta / RECALL) * normal(r1 - b * eta) + 1e-100
    first = mean * positive + height * left * normal(mean / left)
    second = mean * first + left**2 * positive
    if revealed:
        information = step * np.sum(prior * entr(like)) - np.log(2 * np.pi * np.e) / 2
        return information, np.diag([step * np.sum(prior * (second - first**2 / like)), 0])
    other = prior * normal(np.arange(-6, c * eta.max() + 6, step) - c * eta)
    p = like.T @ other
    means = np.stack([first.T @ other, (eta * like).T @ other]).reshape(2, -1)
    vv, ve, ee = (np.sum(prior * each) * step for each in (second, eta * first, eta**2 * like))
    error = np.array([[vv, ve], [ve, ee]]) - step**2 * (means / p.ravel()) @ means.T
    return step**2 * entr(p).sum() - np.log(2 * np.pi * np.e), error


def with_numpy(rates, g, outer, inner, step):
    """Both starts for both entropies, with the same rules for stopping as ours."""
    eta, prior = np.array(rates.levels)[:, None], np.array(rates.probabilities)[:, None]
    tail, edge = ndtr(eta / RECALL), RECALL * normal(eta / RECALL)
    y0 = np.sum(prior * ((eta**2 + RECALL**2) * tail + eta * edge))
    w0 = np.sum(prior * eta * (eta * tail + edge))
    moments = np.array([[y0, w0], [w0, np.sum(prior * eta**2)]])
    entropies = []
    for revealed in False, True:
        found, zero = [], np.zeros((2, 2))
        for error in zero, ca3(zero, eta, prior, revealed)[1]:
            last = 0
            while True:
                entropy, fisher = ca1(error, moments, g, outer, inner, step)
                precision = EXPANSION * fisher * (np.diag([1, 0]) if revealed else 1)
                seen, new = ca3(precision, eta, prior, revealed)
                scale = np.sqrt(precision.diagonal())
                moved = scale @ np.abs(new - error) @ scale
                if found and 2 * scale @ np.abs(new - found[0][1]) @ scale < 3e-3:
                    break
                if moved < 1e-9 or moved * last < 3e-5 * (last - moved):
                    value = seen - np.vdot(precision, error) / 2 + EXPANSION * entropy
                    found.append((value, error))
                    break
                error, last = new, moved
        entropies.append(min(value for value, _ in found))
    return entropies[0] - entropies[1]


def cheapest_solver(rates, g, answer):
    """The coarsest grids that agree with us to 1e-6, and still do when each is one size finer."""
    sizes = [(12, 16, 24, 32, 48, 64, 96, 128), (8, 12, 16, 24), (0.15, 0.12, 0.1, 0.08, 0.06)]

    def solver(i, j, k):
        return partial(with_numpy, rates, g, gauss(sizes[0][i]), gauss(sizes[1][j]), sizes[2][k])

    grids = itertools.product(*(range(len(axis) - 1) for axis in sizes))
    for at in sorted(grids, key=lambda at: (at[0], at[1] + at[2])):
        if all(abs(solver(*np.add(at, finer))() - answer) < 1e-6 for finer in (0, 1)):
            return solver(*at)
    raise AssertionError("the two solvers disagree")


if __name__ == "__main__":
    print("| Levels | Hebbian norm | `hippolib` | NumPy | Ratio |")
    print("|---|---|---|---|---|")
    for levels, norm in itertools.product((2, 10), ("mean_square", "variance")):
        rates = schaffer.RateDistribution.graded(0.1, levels)
        model = schaffer.Model(hebbian_norm=norm)
        ours = partial(schaffer.retrieved_information, rates, model, age=0, unit="nats")
        theirs = cheapest_solver(rates, schaffer.hebbian_gain(rates, model, age=0), ours())
        our_time, their_time = seconds(ours), seconds(theirs)
        times = f"{our_time * 1e3:.1f} ms | {their_time * 1e3:.0f} ms"
        print(f"| {levels} | `{norm}` | {times} | {their_time / our_time:.1f} |")
