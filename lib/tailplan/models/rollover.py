"""Product rollover under an uncertain approval date (El Khoury 2012, chapter 2)."""

from dataclasses import dataclass
from typing import Any

from tailplan.core import checks
from tailplan.core.checks import Numbers
from tailplan.core.convert import as_distribution, confidence
from tailplan.core.distribution import Distribution
from tailplan.models.switch import Plan, Switch, allowed_strategies


@dataclass(frozen=True, kw_only=True)
class Rollover:
    """When to run out of an old product, and when to have its successor ready.

    Both dates are fixed before the successor's approval date is known. Every argument is money
    per unit of time, in the unit that the approval date has. Arrays broadcast.

    Parameters
    ----------
    old_margin : float or array_like
        The old product's profit before approval, :math:`m_1 > 0`.
    old_margin_after_approval : float or array_like
        Its profit once the successor is approved but not ready, :math:`m_1'`. At most
        ``old_margin`` and below ``new_margin``; it may be negative.
    new_margin : float or array_like
        The new product's profit, :math:`m_2 > 0`.
    shortage : float or array_like
        The cost of having nothing to sell, :math:`g \\geq 0`.
    scrap : float or array_like
        The cost of scrapping one time unit's supply of the old product, :math:`s_1 > 0`.
    holding : float or array_like
        The cost of holding the new product while it awaits approval, :math:`c_h > 0`.

    Notes
    -----
    The loss is that of equations (2.3.6) and (2.3.7) in El Khoury (2012).

    Examples
    --------
    >>> import tailplan as tp
    >>> from scipy import stats
    >>> model = tp.Rollover(old_margin=20, old_margin_after_approval=-30, new_margin=40,
    ...                     shortage=5, scrap=3, holding=9)
    >>> model.solve(stats.uniform(0, 60), beta=[0, 0.8]).phase_out.round(2)
    array([53.57, 58.71])
    """

    old_margin: Numbers
    old_margin_after_approval: Numbers
    new_margin: Numbers
    shortage: Numbers
    scrap: Numbers
    holding: Numbers

    def __post_init__(self) -> None:
        checks.store(self, list(vars(self)), arrays=True)
        checks.common_shape(**vars(self))
        checks.positive(
            old_margin=self.old_margin,
            new_margin=self.new_margin,
            scrap=self.scrap,
            holding=self.holding,
        )
        checks.not_negative(shortage=self.shortage)
        after = self.old_margin_after_approval
        checks.require(
            after <= self.old_margin,
            "old_margin_after_approval must not exceed old_margin",
            old_margin_after_approval=after,
            old_margin=self.old_margin,
        )
        checks.require(
            after < self.new_margin,
            "new_margin must exceed old_margin_after_approval, or launching would never pay",
            new_margin=self.new_margin,
            old_margin_after_approval=after,
        )

    def solve(self, approval: Any, beta: Numbers = 0.0, *, strategy: str | None = None) -> Plan:
        """Find the dates with the least CVaR of loss.

        Parameters
        ----------
        approval : distribution, array_like or Sample
            The approval date.
        beta : float or array_like
            The confidence level: 0 minimises the mean loss, and 0.9 the mean of the worst tenth.
        strategy : {"stockout", "single", "dual"}, optional
            Search this strategy only. If its best plan has both dates on one day, the result is
            that single plan.

        Returns
        -------
        Plan
            The optimum among dates of zero or more. Ties go to the single strategy, then to dual.

        Examples
        --------
        >>> import tailplan as tp
        >>> model = tp.Rollover(old_margin=20, old_margin_after_approval=-30, new_margin=40,
        ...                     shortage=5, scrap=3, holding=9)
        >>> model.solve([12, 15, 19, 22, 26, 31, 38, 47, 60, 90], beta=0.5)
        Plan(phase_out=90, phase_in=13.5, strategy='dual', ..., cvar=467.7)
        """
        strategies = allowed_strategies(strategy)
        law, beta = self._checked(approval, beta)
        return rates(self).best(law, beta, strategies)

    def evaluate(
        self, approval: Any, phase_out: Numbers, phase_in: Numbers, beta: Numbers = 0.0
    ) -> Plan:
        """Find the risk of given dates.

        Parameters
        ----------
        approval : distribution, array_like or Sample
            The approval date.
        phase_out, phase_in : float or array_like
            When the old product runs out, and when the new one is ready. Zero or more.
        beta : float or array_like
            The confidence level of ``var`` and ``cvar``.

        Returns
        -------
        Plan

        Examples
        --------
        >>> import tailplan as tp
        >>> model = tp.Rollover(old_margin=20, old_margin_after_approval=-30, new_margin=40,
        ...                     shortage=5, scrap=3, holding=9)
        >>> model.evaluate([30], phase_out=50, phase_in=10).expected_loss
        240.0
        """
        dates = {
            "phase_out": checks.numbers("phase_out", phase_out),
            "phase_in": checks.numbers("phase_in", phase_in),
        }
        checks.not_negative(**dates)
        law, beta = self._checked(approval, beta, **dates)
        return rates(self).plan(law, beta=beta, **dates)

    def _checked(self, approval: Any, beta: Any, **dates: Numbers) -> tuple[Distribution, Numbers]:
        law = as_distribution("approval", approval, batch=True)
        beta = confidence(beta, law, arrays=True)
        checks.common_shape(**vars(self), **dates, beta=beta, approval=law.mean)
        return law, beta


def rates(model: Rollover) -> Switch:
    """Return the slopes, critical ratios and loss function behind a model."""
    return Switch(**vars(model))
