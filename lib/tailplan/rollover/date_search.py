"""A global search for two dates, when the loss is curved and may jump at the phase-in date."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailplan.core import risk
from tailplan.core.checks import Array, Numbers
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TINY, Distribution, subdivide
from tailplan.core.search import golden_section, is_minimal, lowest_minima

#: Given phase-in dates and approval dates, returns the loss as a function of the phase-out date.
Loss = Callable[[Numbers, Numbers], Callable[[Numbers], Numbers]]
#: How many of the best places each round looks at more closely.
_FOLLOWED = (4, 3, 2, 1, 1, 1, 1, 1)
#: How many further rounds close in on a corner, each on a range an eighth as wide.
_CORNER_ROUNDS = 7
#: Golden-section steps for the phase-out date, in the early rounds and in the late ones.
_STEPS = (18, 24)
#: The same where the optimum may be a corner, at which the error is of first order.
_CORNER_STEPS = (30, 52)
#: An atom with more than this share of the tail's probability makes a corner that matters.
_HEAVY_ATOM = 1e-3
#: A date within this share of the range from an observation or the horizon may be that date.
_SNAP = 1e-7
#: A date times this factor lies just on the early side of a jump at that date.
_JUST_BEFORE = 1 - 1e-9
#: Jumps are looked for among this cheapest share of the dates.
_SCREENED_SHARE = 0.3
#: A local minimum within this share of the best may overtake it on a finer grid.
_RIVAL_MARGIN = 0.03


def discretise(
    approval: Distribution, edges: Array, dates: Array, *, corners: bool
) -> tuple[Array, Array]:
    """Return approval dates and weights that stand for a distribution.

    A sample with no more values than there are edges stands for itself. Otherwise each cell is
    represented by its mean, so that only the loss's curvature within a cell is missed.

    Parameters
    ----------
    approval
        The distribution of the approval date.
    edges
        Sorted points that divide the distribution into cells.
    dates
        Further edges, at which the loss bends or jumps.
    corners
        Whether to add the points where the best and worst cases can lie: the ends of the support,
        and both sides of each of ``dates``. Their weight is tiny, since a worst case passes over
        points that have none.
    """
    if isinstance(approval, Discrete) and approval.atoms[0].size <= edges.size:
        return approval.atoms
    points, weights = approval.cells(np.union1d(edges, dates))
    if not corners:
        return points, weights
    extremes = np.concatenate([edges[[0, -1]], dates, np.nextafter(dates, np.inf)])
    points = np.concatenate([points, np.unique(approval.neighbours(extremes))])
    order = np.argsort(points, kind="stable")
    weights = np.pad(weights, (0, points.size - weights.size), constant_values=TINY)
    return points[order], weights[order]


@dataclass(frozen=True)
class DateSearch:
    """Minimises CVaR over the phase-in date, with the best phase-out date for each.

    Parameters
    ----------
    approval
        The distribution of the approval date.
    loss
        The loss, as `loss_curve` gives it.
    beta
        The confidence level of the CVaR.
    horizon
        The latest date that matters, which may be infinite.
    jumps
        Whether the loss jumps where approval passes the phase-in date.
    """

    approval: Distribution
    loss: Loss
    beta: float
    horizon: float
    jumps: bool

    def best(self, phase_out_bounds: Callable[[Array], tuple[Array, Array]]) -> tuple[float, float]:
        """Return the best phase-out and phase-in dates.

        ``phase_out_bounds`` takes phase-in dates, and returns the least and the greatest phase-out
        date for each. The loss must be convex between those.
        """
        marks = self.approval.landmarks(160, reach=14)
        top = self.horizon if np.isfinite(self.horizon) else max(marks[-1], 0)
        dates = np.unique(
            np.clip(np.append(self._with_left_limits(marks), np.linspace(0, top, 60)), 0, top)
        )
        edges, fine = subdivide(marks, 2), subdivide(marks, 16)
        rough, close = _CORNER_STEPS if self._cornered else _STEPS
        for followed in _FOLLOWED:
            phase_outs, costs = self._profile(
                dates, edges, phase_out_bounds, rough if followed > 1 else close
            )
            finer = self._refine_dates(dates, costs, followed)
            if edges is not fine:  # the first round
                finer = np.union1d(finer, self._screen_jumps(dates, phase_outs, costs, fine))
            dates, edges = finer, fine
        if self._cornered:
            for _ in range(_CORNER_ROUNDS):
                costs = self._profile(dates, edges, phase_out_bounds, close)[1]
                dates = self._refine_dates(dates, costs, 1, parts=8)
        costs = self._profile(dates, edges, phase_out_bounds, max(close, 36))[1]
        chosen = dates[[self._best_index(dates, costs)]]
        if self._cornered:
            # A date very near an observation or the horizon moves there, if that is no worse.
            near = np.append(self.approval.neighbours(chosen), top)
            dates = np.append(near[(abs(near - chosen) <= _SNAP * top) & (near >= 0)], chosen)
            chosen = dates[
                [is_minimal(self._profile(dates, edges, phase_out_bounds, close)[1]).argmax()]
            ]
        # The cost can be very flat in the phase-out date, so that one gets the finest cells.
        phase_outs, _ = self._profile(chosen, subdivide(marks, 256), phase_out_bounds, steps=50)
        return float(phase_outs[0]), float(chosen[0])

    @cached_property
    def _cornered(self) -> bool:
        """Whether the best dates may lie in a sharp corner, where a small miss is not cheap."""
        return self.beta == 1 or bool(
            isinstance(self.approval, Discrete)
            and self.approval.atoms[1].max() > _HEAVY_ATOM * (1 - self.beta)
        )

    def _profile(
        self,
        dates: Array,
        edges: Array,
        phase_out_bounds: Callable[[Array], tuple[Array, Array]],
        steps: int,
    ) -> tuple[Array, Array]:
        """Return the best phase-out date for each of the phase-in ``dates``, and its CVaR.

        The approval date is discretised at ``edges``. The search takes ``steps`` golden sections
        within the ``phase_out_bounds``.
        """
        points, weights = discretise(self.approval, edges, dates, corners=self.beta == 1)
        loss = self.loss(dates[:, None], points)

        def cost(phase_outs: Array) -> Array:
            return risk.ranked_cvar(loss(phase_outs[:, None]), weights, self.beta)

        first, last = phase_out_bounds(dates)
        return (
            (first, cost(first))
            if (first == last).all()
            else golden_section(cost, first, last, steps)
        )

    def _screen_jumps(self, dates: Array, phase_outs: Array, costs: Array, edges: Array) -> Array:
        """Return the most promising observations, since a jump at each can hide the best date.

        ``phase_outs`` and ``costs`` are the `_profile` of ``dates``, and ``edges`` discretise the
        approval date.
        """
        if not (self.jumps and isinstance(self.approval, Discrete)):
            return np.empty(0)
        trial = np.unique(
            np.clip(self._with_left_limits(self.approval.landmarks(1200, reach=7)), 0, dates[-1])
        )
        trial = trial[np.interp(trial, dates, costs) <= np.quantile(costs, _SCREENED_SHARE)]
        points, weights = discretise(self.approval, edges[::2], trial, corners=self.beta == 1)
        losses = self.loss(trial[:, None], points)(np.interp(trial, dates, phase_outs)[:, None])
        best = np.argsort(risk.ranked_cvar(losses, weights, self.beta))[:4]
        return trial.take(np.add.outer(best, [-1, 0, 1]).ravel(), mode="clip")

    def _with_left_limits(self, dates: Array) -> Array:
        """Add the moment before each date, if the cost can jump there."""
        if self.jumps and isinstance(self.approval, Discrete):
            return np.append(dates, dates * _JUST_BEFORE)
        return dates

    def _best_index(self, dates: Array, costs: Array) -> int:
        """Pick the earliest of the best dates, but none before approval is possible if tied."""
        best = is_minimal(costs)
        possible = best & (dates >= self.approval.lower)
        return int(possible.argmax() if possible.any() else best.argmax())

    def _refine_dates(self, dates: Array, costs: Array, followed: int, parts: int = 3) -> Array:
        """Return finer ``dates`` around the ``followed`` lowest minima of their ``costs``.

        Each gap there is split into ``parts``.
        """
        places = lowest_minima(costs, followed)
        margin = _RIVAL_MARGIN * (abs(costs.min()) + np.ptp(costs[places]))
        near = costs[places] - costs.min() <= margin
        places = places[near] if followed > 1 else places[:0]
        finer = []
        for place in np.union1d(places, [self._best_index(dates, costs)]):
            around = dates[max(place - 1, 0) : place + 2]
            finer += [around, subdivide(around, parts)]
            if isinstance(self.approval, Discrete):
                atoms = self.approval.atoms[0]
                atoms = atoms[atoms.searchsorted(around[0]) : atoms.searchsorted(around[-1])]
                finer.append(self._with_left_limits(atoms[:: 1 + atoms.size // 16]))
        return np.unique(np.concatenate(finer))
