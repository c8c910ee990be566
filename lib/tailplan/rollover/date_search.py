"""A global search for two dates, when the loss is curved and may jump at the phase-in date."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailplan.core import risk
from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import Distribution, subdivide
from tailplan.core.search import golden_section, is_minimal, lowest_minima

#: Given phase-in dates and approval dates, returns the loss as a function of the phase-out date.
Loss = Callable[[Numbers, Numbers], Callable[[Numbers], Numbers]]
#: How many of the best places each round looks at more closely.
_FOLLOWED = (4, 3, 2, 1, 1, 1, 1, 1)
#: How many further rounds close in on a corner, each on a range an eighth as wide.
_CORNER_ROUNDS = 7


def discretise(
    approval: Distribution, edges: Array, dates: Array, *, corners: bool
) -> tuple[Array, Array]:
    """Return approval dates and weights that stand for a distribution, cut at ``dates``.

    A sample with no more values than there are edges stands for itself. Otherwise each cell is
    represented by its mean, so that only the loss's curvature within a cell is missed. The
    ``corners``, of no weight, are where the best and worst cases can lie: the ends of the support,
    the kinks, and both sides of the jump.
    """
    if isinstance(approval, Discrete) and approval.atoms[0].size <= edges.size:
        return approval.atoms
    points, weights = approval.cells(np.union1d(edges, dates))
    if not corners:
        return points, weights
    extremes = np.concatenate([edges[[0, -1]], dates, np.nextafter(dates, np.inf)])
    points = np.concatenate([points, np.unique(approval.neighbours(extremes))])
    order = np.argsort(points, kind="stable")
    return points[order], np.pad(weights, (0, points.size - weights.size))[order]


@dataclass(frozen=True)
class DateSearch:
    """Minimises CVaR over the phase-in date, with the best phase-out date for each."""

    approval: Distribution
    loss: Loss
    beta: float
    horizon: float
    jumps: bool

    def best(self, choices: Callable[[Array], tuple[Array, Array]]) -> tuple[float, float]:
        """Return the best dates. ``choices`` bounds the phase-out date, given the phase-in date.

        The loss must be convex in the phase-out date within those bounds.
        """
        marks = self.approval.landmarks(160, reach=14)
        top = self.horizon if np.isfinite(self.horizon) else max(marks[-1], 0)
        dates = np.unique(np.clip(np.append(self._sides(marks), np.linspace(0, top, 60)), 0, top))
        edges, fine = subdivide(marks, 2), subdivide(marks, 16)
        rough, close = (30, 52) if self._cornered else (18, 24)
        for followed in _FOLLOWED:
            outs, costs = self._profile(dates, edges, choices, rough if followed > 1 else close)
            hidden = self._screen(dates, outs, costs, fine) if edges is not fine else dates[:0]
            dates, edges = np.union1d(self._closer(dates, costs, followed), hidden), fine
        for _ in range(_CORNER_ROUNDS * self._cornered):
            dates = self._closer(dates, self._profile(dates, edges, choices, close)[1], 1, parts=8)
        costs = self._profile(dates, edges, choices, max(close, 36))[1]
        chosen = dates[[self._first(dates, costs)]]
        if self._cornered:
            # A date a hair from an observation or the horizon moves there, if that is no worse.
            near = np.append(self.approval.neighbours(chosen), top)
            dates = np.append(near[(abs(near - chosen) <= 1e-7 * top) & (near >= 0)], chosen)
            chosen = dates[[is_minimal(self._profile(dates, edges, choices, close)[1]).argmax()]]
        # The cost can be very flat in the phase-out date, so that one gets the finest cells.
        outs, _ = self._profile(chosen, subdivide(marks, 256), choices, steps=50)
        return float(outs[0]), float(chosen[0])

    @cached_property
    def _cornered(self) -> bool:
        """Whether the best dates may lie in a sharp corner, where a small miss is not cheap."""
        return self.beta == 1 or bool(
            isinstance(self.approval, Discrete)
            and self.approval.atoms[1].max() > 1e-3 * (1 - self.beta)
        )

    def _profile(
        self,
        dates: Array,
        edges: Array,
        choices: Callable[[Array], tuple[Array, Array]],
        steps: int,
    ) -> tuple[Array, Array]:
        points, weights = discretise(self.approval, edges, dates, corners=self.beta == 1)
        loss = self.loss(dates[:, None], points)

        def cost(outs: Array) -> Array:
            return risk.ranked_cvar(loss(outs[:, None]), weights, self.beta)

        first, last = choices(dates)
        return (
            (first, cost(first))
            if (first == last).all()
            else golden_section(cost, first, last, steps)
        )

    def _screen(self, dates: Array, outs: Array, costs: Array, edges: Array) -> Array:
        """Return the most promising observations, since a jump at each can hide the best date."""
        if not (self.jumps and isinstance(self.approval, Discrete)):
            return np.empty(0)
        trial = np.unique(
            np.clip(self._sides(self.approval.landmarks(1200, reach=7)), 0, dates[-1])
        )
        trial = trial[np.interp(trial, dates, costs) <= np.quantile(costs, 0.3)]
        points, weights = discretise(self.approval, edges[::2], trial, corners=self.beta == 1)
        losses = self.loss(trial[:, None], points)(np.interp(trial, dates, outs)[:, None])
        best = np.argsort(risk.ranked_cvar(losses, weights, self.beta))[:4]
        return trial.take(np.add.outer(best, [-1, 0, 1]).ravel(), mode="clip")

    def _sides(self, dates: Array) -> Array:
        """Add the moment before each date, if the cost can jump there."""
        if self.jumps and isinstance(self.approval, Discrete):
            return np.append(dates, dates * (1 - 1e-9))
        return dates

    def _first(self, dates: Array, costs: Array) -> int:
        """Pick the earliest of the best dates, but none before approval is possible if tied."""
        best = is_minimal(costs)
        return int((best.astype(int) + (best & (dates >= self.approval.lower))).argmax())

    def _closer(self, dates: Array, costs: Array, followed: int, parts: int = 3) -> Array:
        """Return finer dates around the best ones."""
        places = lowest_minima(costs, followed)
        near = costs[places] - costs.min() <= 0.03 * (abs(costs.min()) + np.ptp(costs[places]))
        places = places[near] if followed > 1 else places[:0]
        finer = []
        for place in np.union1d(places, [self._first(dates, costs)]):
            around = dates[max(place - 1, 0) : place + 2]
            finer += [around, subdivide(around, parts)]
            if isinstance(self.approval, Discrete):
                atoms = self.approval.atoms[0]
                atoms = atoms[atoms.searchsorted(around[0]) : atoms.searchsorted(around[-1])]
                finer.append(self._sides(atoms[:: 1 + atoms.size // 16]))
        return np.unique(np.concatenate(finer))
