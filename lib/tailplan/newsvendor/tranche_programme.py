"""The tranche with the highest tail profit on a few possible demands, by linear programmes.

The profit's breakpoints lie at demands that are linear in the order and the tranche's two points.
Each such place is written as the filled shares of the gaps between the possible demands. Every
payout, the premium and the tail profit are then linear, provided that the gaps fill in turn. A
programme without that proviso gives a bound, and branching on where the filling stops closes it.

SciPy's mixed-integer solver could do the branching, but it prints stray lines as it goes.
"""

import heapq
from itertools import count

import numpy as np
from scipy import optimize, sparse

from tailplan.core.checks import Array
from tailplan.core.discrete import Discrete
from tailplan.core.distribution import TINY
from tailplan.newsvendor.profit import Design, Profit

#: The most distinct demands that are worth a try.
MOST_DEMANDS = 100
#: The most programmes that a search may solve, times the number of demands.
_EFFORT = 15_000
#: The scaled range of demand, which is also the largest opportunity loss.
_SPAN = 100.0
#: A gap in the scaled problem that is smaller than this is the solver's rounding.
_TOLERANCE = 1e-9
#: The statuses of `scipy.optimize.milp` that settle a branch.
_OPTIMAL, _INFEASIBLE = 0, 2


class TrancheProgramme:
    """The linear relaxation. A linear form is a row, whose last entry is its constant.

    Demand is measured from its least value, and both it and money are scaled to the sample, so the
    solver sees the same problem wherever the data lie and whatever their units.

    Parameters
    ----------
    profit
        The prices and a discrete demand, without a tranche.
    budget
        The most that the premium may cost.
    loading
        The premium is ``1 + loading`` times the expected payout.
    beta
        The confidence level of the CVaR.
    """

    def __init__(self, profit: Profit, budget: float, loading: float, beta: float) -> None:
        assert isinstance(profit.demand, Discrete)
        atoms, weights = profit.demand.atoms
        dearer = max(profit.overage, profit.underage)
        self._origin, self._unit = atoms[0], (max(atoms[-1], 0) - atoms[0]) / _SPAN
        self._money = dearer * self._unit
        demand = (atoms - self._origin) / self._unit

        # The variables: the design, the VaR, each demand's excess over it, and the filled shares.
        sizes = [3, 1, atoms.size, 6 * (atoms.size + 1)]
        forms = np.split(np.eye(sum(sizes) + 1), np.cumsum(sizes))
        self._design, [level], shortfalls, fills, [self._one] = forms
        fills = fills.reshape(2, 3, atoms.size + 1, -1)
        # The breakpoint at the order may fill out of turn, since that only overstates the loss.
        self._chains = fills[:, 1:].argmax(axis=-1).reshape(4, -1)
        #: Forms that must not be negative, and forms that must be zero.
        self._rows: list[Array] = []
        self._zeros: list[Array] = []
        self._gaps: list[Array] = []
        over = self._beyond(profit.overage / dearer, demand, fills[0])
        under = self._beyond(-profit.underage / dearer, demand[::-1], fills[1])
        missed, attached, detached = over + under[:, ::-1]
        premium = (1 + loading) * weights @ (attached - detached)
        earned = np.outer((profit.price - profit.cost) / dearer * demand, self._one)
        most = min(budget / profit.discount / self._money, (1 + loading) * _SPAN)
        self._rows.append(most * self._one - premium)
        self._rows.append(shortfalls + earned - missed + attached - detached - level)
        # Rockafellar and Uryasev's form. A share above 1 would change nothing.
        shares = np.minimum(weights / max(1 - beta, TINY), 1)
        self._cost = shares @ shortfalls - level + premium

        self._bounds = np.outer([0.0, 1.0], np.ones(self._one.size))
        self._bounds[0, [0, 3, -1]] = max(-self._origin / self._unit, 0), -np.inf, 1
        self._bounds[1, :3], self._bounds[1, 3 : 4 + atoms.size] = _SPAN, np.inf
        rows, zeros = (
            np.vstack([form.reshape(-1, self._one.size) for form in forms])
            for forms in (self._rows, self._zeros)
        )
        self._constraints = optimize.LinearConstraint(
            sparse.csc_array(np.vstack([rows, zeros])),
            0,
            np.repeat([np.inf, 0], [len(rows), len(zeros)]),
        )

    def _beyond(self, slope: float, demand: Array, fills: Array) -> Array:
        """Return the parts of ``slope * (order - demand)`` above 0 and above the two points.

        ``fills`` are the variables for the filled shares. Their constraints are added to the
        programme.
        """
        first = min(slope, 0) * _SPAN - _SPAN
        gaps = np.diff(slope * demand, prepend=first, append=max(slope, 0) * _SPAN)
        parts = (gaps[:, None] * fills)[:, ::-1].cumsum(axis=1)[:, ::-1]
        order, *points = self._design
        self._zeros.append(parts[:, 0] + first * self._one - slope * order + [0 * order, *points])
        self._rows += [fills[:, :-1] - fills[:, 1:], fills[:-1] - fills[1:]]
        self._gaps += [gaps, gaps]
        return parts[:, 1:]

    def solve(self) -> tuple[Design | None, bool]:
        """Return the best design found, and whether it is proved to be the best of all."""
        best, least, ticket = None, np.inf, count()
        waiting = [(-np.inf, next(ticket), self._bounds)]
        for _ in range(_EFFORT // self._chains.shape[1]):
            if not waiting or waiting[0][0] >= least - _TOLERANCE:
                return best, True
            bounds = heapq.heappop(waiting)[2]
            found = optimize.milp(
                self._cost,
                bounds=bounds,
                constraints=self._constraints,
                options={"presolve": False},
            )
            if found.status not in (_OPTIMAL, _INFEASIBLE):
                break
            if found.status == _INFEASIBLE or found.fun >= least:
                continue
            filled = found.x[self._chains] * self._gaps
            # At each possible demand, the lesser of what is unfilled below it and filled above.
            early = np.minimum(
                (self._gaps - filled).cumsum(axis=1)[:, :-1],
                filled[:, ::-1].cumsum(axis=1)[:, -2::-1],
            )
            if early.max() <= _TOLERANCE:
                least = found.fun
                best = self._origin + self._unit * found.x[0], *self._money * found.x[1:3]
                continue
            chain, last = np.unravel_index(early.argmax(), early.shape)
            below, above = bounds.copy(), bounds.copy()
            below[1, self._chains[chain, last + 1 :]] = 0
            above[0, self._chains[chain, : last + 1]] = 1
            for part in below, above:
                heapq.heappush(waiting, (found.fun, next(ticket), part))
        return best, False
