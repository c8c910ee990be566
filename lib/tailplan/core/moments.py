"""The moment problem: the worst distribution with a given mean, standard deviation and range.

The loss is the largest of a few lines, and the decisions are its breakpoints. The worst
distribution has an atom for each line, and one of slope 0 for the outcomes outside the worst share.
The critical ratios give the atoms' probabilities. Their positions are a linear function of their
slopes, clipped to the range. The chapter on open questions has the proof.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import hypot, inf, isfinite, sqrt, ulp
from typing import Any, NamedTuple

import numpy as np

from tailplan.core import checks
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TINY
from tailplan.core.errors import InputError


class MomentProblem(NamedTuple):
    """The ambiguity set, which is what is known of the distribution, and the confidence level."""

    mean: float
    sd: float
    beta: float
    lower: float
    upper: float

    @property
    def certain(self) -> bool:
        """Whether the only distribution allowed has all its probability on the mean."""
        return self.sd == 0 or self.mean in (self.lower, self.upper)


def moment_problem(mean: Any, sd: Any, beta: Any, lower: Any, upper: Any) -> MomentProblem:
    """Check the arguments of ``solve_robust``.

    Parameters
    ----------
    mean, sd
        The mean, and the most that the standard deviation can be.
    beta
        The confidence level of the CVaR.
    lower, upper
        The ends of the range, which may be infinite.
    """

    def end(name: str, value: Any) -> float:
        array = checks.floats(name, value)
        checks.require(array == array, f"{name} must be a number", **{name: array})
        return float(array) if array.ndim == 0 else checks.number(name, np.zeros(array.shape))

    mean, sd = checks.number("mean", mean), checks.number("sd", sd)
    found = MomentProblem(
        mean, sd, checks.weight("beta", beta), end("lower", lower), end("upper", upper)
    )
    checks.not_negative(sd=sd)
    ends = {"lower": found.lower, "upper": found.upper}
    inside = found.lower <= mean <= found.upper
    checks.require(inside, "mean must lie between lower and upper", mean=mean, **ends)
    checks.require(
        found.beta < 1 or found.certain or np.isfinite([*ends.values()]).all(),
        "beta must be below 1 unless lower and upper are both finite",
        beta=found.beta,
        **ends,
    )
    return found


class AtomPositions(NamedTuple):
    """An atom's position as a function of its slope: ``centre + gain * (slope - pivot)``.

    It is clipped to the range from ``lower`` to ``upper``. The gain is infinite if the range, and
    not the standard deviation, is what limits the atoms.
    """

    pivot: float
    centre: float
    gain: float
    lower: float
    upper: float

    def at(self, slope: float) -> float:
        """Return the position of one slope's atom."""
        step = 0 if slope == self.pivot else self.gain * (slope - self.pivot)
        return min(max(self.centre + step, self.lower), self.upper)

    def mean(self, start: float, stop: float) -> float:
        """Return the mean position over the slopes from ``start`` to ``stop``."""
        if start >= stop:
            return self.at(start)
        steps = ((end - self.centre) / self.gain for end in (self.lower, self.upper))
        turns = [self.pivot + (0 if self.gain == inf else step) for step in steps]
        cuts = [start, *(min(max(turn, start), stop) for turn in turns), stop]
        heights = self.lower, self.at((cuts[1] + cuts[2]) / 2), self.upper
        parts = zip(heights, pairwise(cuts), strict=True)
        return sum(height * ((b - a) / (stop - start)) for height, (a, b) in parts if b > a)


def _positions(probabilities: dict[float, float], problem: MomentProblem) -> AtomPositions:
    """Place atoms with these probabilities, by slope, as far apart as the problem allows.

    The gain rises until the variance is used up. An atom that reaches an end of the range stays
    there.
    """
    mean, sd, _, lower, upper = problem
    low, high = (lower - mean) / sd, (upper - mean) / sd
    free = sorted(probabilities.items())
    first = second = 0.0  # the moments of the atoms at the ends, in standard deviations
    while len(free) > 1:
        # Slopes count from the likeliest one, so that a tiny probability costs no digits.
        pivot, total = max(free, key=lambda atom: atom[1])[0], sum(p for _, p in free)
        offset = sum(p * (slope - pivot) for slope, p in free) / total
        gaps = [slope - pivot - offset for slope, _ in free]
        spread = hypot(*(sqrt(p) * gap for (_, p), gap in zip(free, gaps, strict=True)))
        centre = -first / total
        gain = sqrt(max(1 - second + first * centre, 0)) / spread
        to_low = (low - centre) / gaps[0] if gaps[0] else inf
        to_high = (high - centre) / gaps[-1] if gaps[-1] else inf
        if gain <= min(to_low, to_high):
            centre = mean + sd * (centre - gain * offset)
            return AtomPositions(pivot, centre, max(sd * gain, ulp(0.0)), lower, upper)
        end, (_, p) = (low, free.pop(0)) if to_low <= to_high else (high, free.pop())
        first, second = first + p * end, second + p * end * end
    [(pivot, p)] = free
    return AtomPositions(pivot, mean - sd * first / p, inf, lower, upper)


class SaddlePoint(NamedTuple):
    """Breakpoints and a distribution, each the best reply to the other.

    Slopes are scaled so that the steepest has size 1.
    """

    breakpoints: list[float]
    positions: AtomPositions
    #: The probability of each slope's atom.
    probabilities: dict[float, float]

    def worst_case(self) -> Discrete:
        """Return the distribution."""
        atoms = [self.positions.at(slope) for slope in self.probabilities]
        if not all(map(isfinite, [*atoms, *self.breakpoints])):
            raise InputError(
                "the worst case could not be computed: mean and sd are too large, or one cost is "
                "too small beside the others"
            )
        return Discrete.merged(np.array(atoms), np.array([*self.probabilities.values()]))


def _replies(
    slopes: Sequence[float], ratios: Sequence[float], problem: MomentProblem
) -> SaddlePoint:
    """Return the saddle point of a ``problem`` for these ``slopes`` and critical ``ratios``.

    Its breakpoints may be negative.
    """
    probabilities = {0.0: problem.beta}
    for slope, (start, stop) in zip(slopes, pairwise([0, *ratios, 1]), strict=True):
        probabilities[slope] = probabilities.get(slope, 0) + (stop - start) * (1 - problem.beta)
    probabilities = {slope: p for slope, p in probabilities.items() if p > 0}
    positions = _positions(probabilities, problem)
    return SaddlePoint(
        [positions.mean(*pair) for pair in pairwise(slopes)], positions, probabilities
    )


def solve_saddle_point(
    slopes: Sequence[float], ratios: Sequence[float], problem: MomentProblem
) -> tuple[SaddlePoint, float]:
    """Minimise the worst CVaR of one loss, with its first breakpoint at zero or above.

    Parameters
    ----------
    slopes
        The loss's slope before, between and after its breakpoints.
    ratios
        Each breakpoint's critical ratio, in rising order.
    problem
        What is known of the distribution, and the confidence level.

    Returns
    -------
    saddle_point
        The best breakpoints, and the worst distribution for them.
    value
        The worst CVaR, less the least loss if the mean were certain and breakpoints were free.
    """
    unit = max(-slopes[0], slopes[-1])
    slopes = [slope / unit for slope in slopes]
    found, ratio = _replies(slopes, ratios, problem), ratios[0]
    if found.breakpoints[0] < 0:
        found, ratio = _held_at_zero(slopes, ratios, problem, found)
    value = sum(
        p * c * (found.positions.at(c) - problem.mean) for c, p in found.probabilities.items()
    )
    held = (ratio - ratios[0]) * (slopes[1] - slopes[0]) * problem.mean
    return found, unit * (value / (1 - problem.beta) - held)


def _held_at_zero(
    slopes: Sequence[float], ratios: Sequence[float], problem: MomentProblem, before: SaddlePoint
) -> tuple[SaddlePoint, float]:
    """Raise the first of the ``ratios`` until its breakpoint is zero.

    ``before`` is the `_replies` to the ``slopes``, ``ratios`` and ``problem``, whose first
    breakpoint is negative. Returns the new saddle point and the raised ratio.
    """
    low, high = [*ratios, 1.0][:2]
    after = _replies(slopes, [high, *ratios[1:]], problem)
    if after.breakpoints[0] <= 0:
        # The second line has lost its atom, so it may sink while the other two stay in place.
        shift = after.breakpoints[0] * (slopes[1] - slopes[0])
        later = [point + shift / (slopes[2] - slopes[1]) for point in after.breakpoints[1:]]
        return after._replace(breakpoints=[0.0, *later]), high
    while low < (middle := (low + high) / 2) < high:
        trial = _replies(slopes, [middle, *ratios[1:]], problem)
        if trial.breakpoints[0] < 0:
            low, before = middle, trial
        else:
            high, after = middle, trial
    # The breakpoints may jump here, and every point along the jump is then a best reply.
    share = before.breakpoints[0] / (before.breakpoints[0] - after.breakpoints[0])
    later = [
        a + share * (b - a)
        for a, b in zip(before.breakpoints[1:], after.breakpoints[1:], strict=True)
    ]
    return before._replace(breakpoints=[0.0, *later]), low


def worst_for_all(problem: MomentProblem) -> Discrete | None:
    """Return the worst case where it is the same for every decision."""
    mean, sd, beta, lower, upper = problem
    if problem.certain:
        return Discrete(np.array([mean]))
    if beta < 1:
        return None
    # The loss is highest at an end, and any probability there will do.
    below, above = mean - lower, upper - mean
    share = min(sd / below * (sd / above), 1)
    ends = np.maximum(share * (np.array([above, below]) / (below + above)), TINY)
    return Discrete.merged(np.array([lower, upper, mean]), np.append(ends, 1 - share))
