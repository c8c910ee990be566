"""The risk of a decision rule, from the losses that it had on held-out observations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailplan.core.checks import Array
from tailplan.core.distribution import TIE


@dataclass(frozen=True)
class HeldOutLosses:
    """Every observation, with its probability and the decision that it was met by."""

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
        """Return the mean loss, its VaR and its CVaR.

        A sample's CVaR is too low even for a fixed decision, since its VaR is fitted to it. With
        each fold judged by the VaR of the others it is about as much too high, so we take the mean.
        """
        losses, probabilities, folds = self._ranked
        mean = float(losses @ probabilities)
        if beta in (0, 1):
            return (mean, losses[-1], losses[-1]) if beta else (mean, losses[0], mean)

        def edge(weights: Array) -> float:
            return float(losses[weights.cumsum().searchsorted((beta - TIE) * weights.sum())])

        var, edges = edge(probabilities), np.empty(losses.size)
        for fold in np.unique(folds):
            own = folds == fold
            edges[own] = var if own.all() else edge(probabilities * ~own)
        tails = [(v + np.maximum(losses - v, 0) / (1 - beta)) @ probabilities for v in (var, edges)]
        return mean, var, float(min(np.mean(tails), losses[-1]))
