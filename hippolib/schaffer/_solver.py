"""The saddle points of Eq. 16, found by passing between CA1's precision and CA3's error."""

import math
from dataclasses import dataclass

import numpy as np

from hippolib.schaffer import _ca1, _ca3
from hippolib.schaffer._arguments import Array
from hippolib.schaffer._channel import Channel

# Distances are in units of R E. The potential is stationary, so its error is their square.
_SETTLED = 3e-5
_SAME = 3e-3


class NotConverged(RuntimeError):
    """The saddle-point equations were not solved, so there is no result."""


@dataclass(frozen=True, eq=False)
class Saddle:
    """A solution of the saddle-point equations that is stable under their iteration.

    `error` (E) is the covariance of an ideal observer's error about (V, eta) in one CA3 cell.
    It is [[y0 - y, w0 - w], [w0 - w, z0 - z]] in the paper's symbols, and `precision` (R) holds
    their conjugates, with tildes. Their product is good to about 1e-4. `entropy` is the
    potential's value there, per CA3 cell.
    """

    error: Array
    precision: Array
    entropy: float
    iterations: int


@dataclass(frozen=True, eq=False)
class Saddles:
    """The saddles for the entropy of CA1's `output`, and for its entropy `given_pattern`.

    Each list is sorted by entropy, which is in `unit`. The first saddle of each is the valid one.
    """

    output: tuple[Saddle, ...]
    given_pattern: tuple[Saddle, ...]
    unit: str

    @property
    def information(self) -> float:
        """The difference of the two valid entropies."""
        return self.output[0].entropy - self.given_pattern[0].entropy


def _step(channel: Channel, error: Array, revealed: bool) -> tuple[Array, float, Array]:
    """The precision that `error` implies, the potential there, and the error that results."""
    model = channel.model
    entropy, precision = _ca1.entropy_and_precision(
        error,
        channel.moments,
        channel.shares,
        channel.strengths,
        channel.gains,
        channel.cosine,
        (model.retrieval_noise, model.storage_noise),
        (model.retrieval_bias, model.storage_bias),
    )
    precision *= model.expansion
    if revealed:
        precision[1] = precision[:, 1] = 0
    observe = _ca3.given_the_pattern if revealed else _ca3.information_and_error
    seen, new = observe(precision, channel.levels, channel.probabilities, model.recall_noise)
    potential = seen - np.vdot(precision, error) / 2 + model.expansion * entropy
    return precision, float(potential), new


def _distance(one: Array, other: Array, precision: Array) -> float:
    scale = np.sqrt(precision.diagonal())
    return float(scale @ np.abs(one - other) @ scale)


def _descend(
    channel: Channel, error: Array, revealed: bool, found: list[Saddle], max_iterations: int
) -> Saddle | None:
    """Iterate from `error`. Return None on reaching a saddle that is already `found`."""
    last = 0.0
    for iteration in range(1, max_iterations + 1):
        precision, potential, new = _step(channel, error, revealed)
        moved = _distance(new, error, precision)
        if not math.isfinite(moved + potential):
            raise NotConverged(f"the saddle-point equations overflowed for {channel.model}")
        if any(_distance(new, old.error, precision + old.precision) < _SAME for old in found):
            return None
        # Steps shrink by moved / last each, so this bounds the sum of all that are to come.
        if moved < 1e-9 or moved * last < _SETTLED * (last - moved):
            return Saddle(error, precision, potential, iteration)
        error, last = new, moved
    raise NotConverged(
        f"the saddle-point equations did not converge in max_iterations={max_iterations} steps "
        f"(the last moved by {last:.1e}). They are slow where a saddle is about to appear or "
        "vanish: allow more steps, or change a parameter slightly"
    )


def _all_saddles(channel: Channel, revealed: bool, max_iterations: int) -> list[Saddle]:
    found: list[Saddle] = []

    def start_from(error: Array) -> None:
        if saddle := _descend(channel, error, revealed, found, max_iterations):
            found.append(saddle)

    # More error in gives more error out, so the two extreme starts bracket every solution.
    observe = _ca3.given_the_pattern if revealed else _ca3.information_and_error
    nothing = np.zeros((2, 2))
    start_from(nothing)
    start_from(
        observe(nothing, channel.levels, channel.probabilities, channel.model.recall_noise)[1]
    )
    if len(found) > 1:
        best, worst = found[0].error, found[1].error
        for share in 2.0 ** -np.arange(1, 13):
            start_from(best + share * (worst - best))
    return sorted(found, key=lambda saddle: saddle.entropy)


def solve(channel: Channel, max_iterations: int) -> tuple[list[Saddle], list[Saddle]]:
    """The saddles of the output's entropy and of its entropy given the pattern, in nats."""
    return _all_saddles(channel, False, max_iterations), _all_saddles(channel, True, max_iterations)
