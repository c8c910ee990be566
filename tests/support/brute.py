"""Independent routes to the solvers' answers. Nothing here uses the library's mathematics."""

from itertools import pairwise

import numpy as np

COST_NAMES = (
    "old_margin",
    "old_margin_after_approval",
    "new_margin",
    "shortage",
    "scrap",
    "holding",
)
THESIS = (20, -30, 40, 5, 3, 9)


def named(costs):
    return dict(zip(COST_NAMES, costs, strict=True))


def grid_of(distribution, size=20_000):
    """Equally likely points that stand for a distribution."""
    return distribution.ppf((np.arange(size) + 0.5) / size)


def worst_mean(losses, beta, weights=None):
    """The mean of the worst 1 - beta share along the last axis, by sorting."""
    losses = np.asarray(losses, float)
    if beta == 1:
        return losses.max(axis=-1)
    size = losses.shape[-1]
    if weights is None:
        taken = np.diff(np.minimum(np.arange(size + 1) / size, 1 - beta))
        return np.sort(losses) @ taken[::-1].copy() / (1 - beta)
    weights = np.divide(weights, np.sum(weights))
    order = np.argsort(-losses, axis=-1)
    taken = np.diff(np.minimum(weights[order].cumsum(axis=-1), 1 - beta), prepend=0, axis=-1)
    return (np.take_along_axis(losses, order, axis=-1) * taken).sum(axis=-1) / (1 - beta)


def timeline_loss(costs, phase_out, phase_in, approval):
    """Add up, stretch by stretch, the profit given up against a switch on the approval date."""
    old, old_after, new, shortage, scrap, holding = costs
    early, late = np.minimum(phase_out, phase_in), np.maximum(phase_out, phase_in)
    events = np.minimum(early, approval), np.clip(approval, early, late), np.maximum(late, approval)
    total = 0
    for start, stop in pairwise(events):
        now = (start + stop) / 2
        approved, ready, stocked = now > approval, now > phase_in, now < phase_out
        selling_old = np.where(stocked, np.where(approved, old_after, old), -shortage)
        rate = np.where(approved & ready, new - scrap * stocked, selling_old - holding * ready)
        total = total + (np.where(approved, new, old) - rate) * (stop - start)
    return total


def least_on_plane(function, upper, rounds=6, points=25):
    """Minimise over a square by a grid that closes in on its best point."""
    low, high = np.zeros(2), np.full(2, float(upper))
    for _ in range(rounds):
        first, second = np.meshgrid(*np.linspace(low, high, points).T)
        values = function(first.reshape(-1, 1), second.reshape(-1, 1))
        best = np.array([first.flat[values.argmin()], second.flat[values.argmin()]])
        step = 3 * (high - low) / (points - 1)
        low, high = np.maximum(best - step, 0), np.minimum(best + step, upper)
    return values.min()


def random_costs(rng):
    """Valid rollover costs, spread so that every strategy occurs."""
    old, new, scrap, holding = np.exp(rng.uniform(0, 5, 4)).round()
    after = min(old, new - 1) - rng.choice([0, 1, 1, 1]) * np.exp(rng.uniform(0, 6)).round()
    return old, after, new, float(rng.integers(0, 8)), scrap, holding


def newsvendor_profits(shop, quantity, demands, weights=None):
    """The profit of each order (rows) at each demand (columns), from its definition."""
    quantity = np.asarray(quantity, float)[..., None]
    sold = np.minimum(quantity, demands)
    profit = (
        shop.price * sold
        + shop.salvage * (quantity - sold)
        - shop.shortage * (demands - sold)
        - shop.cost * quantity
    )
    if cover := shop.tranche:
        missed = (shop.price - shop.cost) * np.asarray(demands) - profit
        payout = np.clip(missed, cover.attachment, cover.detachment) - cover.attachment
        fair = np.average(payout, axis=-1, weights=weights)[..., None]
        profit = profit + payout - (1 + cover.loading) * fair
    return shop.discount * profit


def diffusion_loss(model, phase_out, phase_in, approval, far=1e4):
    """Profit with the dates known less the plan's profit. A far horizon stands in for none."""
    horizon = min(model.horizon, far)
    idle = model.holding if model.idle_holding is None else model.idle_holding
    net = model.new_margin - model.holding

    def profit(*dates):
        out, into, approved = (np.minimum(date, horizon) for date in dates)
        launch = np.maximum(into, approved)
        old = (
            (model.old_margin - model.holding) * np.minimum(out, launch)
            - model.scrap * np.maximum(out - launch, 0)
            - model.shortage * np.maximum(into - out, 0)
        )
        curves = model.late_demand or model.demand, model.demand
        sold = np.where(approved > into, *(curve.cumulative(horizon - launch) for curve in curves))
        early = model.demand.cumulative(launch - into)
        lost, waiting = model.lost_share * early, (1 - model.lost_share) * early
        return (
            model.old_demand * old
            + net * sold
            + (net - model.waiting) * waiting
            - (model.shortage + idle) * lost
        )

    return profit(approval, approval, approval) - profit(phase_out, phase_in, approval)
