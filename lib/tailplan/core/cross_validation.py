"""The risk of a decision rule, from the losses that it had on held-out observations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.distribution import TIE


@dataclass(frozen=True)
class HeldOutLosses:
    """Each observation's loss under the decision that was made without its fold."""

    values: Array
    probabilities: Array
    #: A row for each part of the decision.
    decisions: Array
    losses: Array
    folds: Array

    @cached_property
    def _ranked(self) -> tuple[Array, Array, Array]:
        order = np.argsort(self.losses, kind="stable")
        return self.losses[order], self.probabilities[order], self.folds[order]

    def risk(self, beta: float) -> tuple[float, float, float]:
        """Return the mean loss, its VaR and its CVaR at the level ``beta``.

        A sample's CVaR is biased low even for a fixed decision, since its VaR is fitted to the same
        losses. Using the other folds' VaR for each fold biases it about as much the other way, so
        the estimate is the mean of the two.
        """
        losses, probabilities, folds = self._ranked
        mean = float(losses @ probabilities)
        if beta == 0:
            return mean, losses[0], mean
        if beta == 1:
            return mean, losses[-1], losses[-1]

        def value_at_risk(weights: Array) -> float:
            return float(losses[weights.cumsum().searchsorted((beta - TIE) * weights.sum())])

        var, var_of_others = value_at_risk(probabilities), np.empty(losses.size)
        for fold in np.unique(folds):
            own = folds == fold
            var_of_others[own] = (
                var if own.all() else value_at_risk(np.where(own, 0, probabilities))
            )
        tails = [
            (v + np.maximum(losses - v, 0) / (1 - beta)) @ probabilities
            for v in (var, var_of_others)
        ]
        return mean, var, float(min(np.mean(tails), losses[-1]))
