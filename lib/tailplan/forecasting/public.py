"""The public way to forecast, and to try a forecast on the past."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from tailplan.core.sample import Sample

if TYPE_CHECKING:
    import pandas as pd


def forecast(
    sales: "pd.DataFrame", date: Any, features: Mapping[str, Any] | None = None
) -> dict[Any, Sample]:
    """Give each item a sample of its demand in a coming period.

    The expected demand is a smoothed level, times factors for the weekday or the season and for
    the features. The item's own past errors, scaled to that, make the sample. A period that sold
    out counts as demand of at least its sales. Each item is forecast from its own rows alone,
    and its sample keeps to the units in which it sells, such as whole numbers or packs of six.

    An item gets its pooled sample instead, which is all its periods since its first sale, if it
    has fewer than 8, or if smoothing has done no better, or, with fewer than 14, not clearly
    better.
    A warning names the short histories.

    Parameters
    ----------
    sales : pandas.DataFrame
        A row for each item and period, as from `read_sales`: ``date``, ``item``, ``demand`` and,
        if known, ``sold_out``. Any further column is a feature, of numbers or of text. A period
        without a row is taken as closed. The dates may be days, weeks, months or numbers, and
        their spacing before ``date`` tells which. A missing number in a feature is taken as usual,
        and a missing text as none of the others.
    date : date, str or int
        The period to forecast. Only rows before it are used.
    features : dict, optional
        Each feature's value in that period, or a mapping from items to their own values. One that
        is left out is taken as it usually was of late, with a warning.

    Returns
    -------
    dict
        A `Sample` for each item that has a row before ``date``. Its weights are probabilities.

    Examples
    --------
    >>> import tailplan as tp
    >>> path = tp.data_path("restaurant_demand.csv")
    >>> sales = tp.read_sales(path, ["lamb", "steak"], where={"is_closed": 0})
    >>> shop = tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2)
    >>> days = "2015-11-09", "2015-11-14"  # a Monday and a Saturday
    >>> [shop.solve(tp.forecast(sales, day)["steak"]).quantity for day in days]
    [22.0, 41.0]
    """
    from tailplan.forecasting.one_period import samples_for  # pandas is slow to load

    return samples_for(sales, date, features)


def backtest(
    shop: Any,
    sales: "pd.DataFrame",
    start: Any,
    beta: float = 0.0,
    *,
    caution: float = 1.0,
    min_service: float | None = None,
) -> "pd.DataFrame":
    """Walk forward through the past, ordering each period from the forecast of its eve.

    Each order is what ``shop.solve`` gives for `forecast` on that date. It sees that period's
    features, and nothing else from that period or later.

    Parameters
    ----------
    shop : Newsvendor or dict
        The prices, or a mapping from each item to its own. A tranche is not allowed.
    sales : pandas.DataFrame
        As for `forecast`.
    start : date, str or int
        The first period to order for.
    beta, caution, min_service : float
        As for `Newsvendor.solve`.

    Returns
    -------
    pandas.DataFrame
        ``date``, ``item``, ``order``, ``demand`` and ``profit``, for each row of ``sales`` from
        ``start`` on, but for an item's very first. Where a period sold out, ``demand`` is only its
        sales, so the profit of a larger order is understated.

    Examples
    --------
    >>> import tailplan as tp
    >>> path = tp.data_path("restaurant_demand.csv")
    >>> sales = tp.read_sales(path, "steak", where={"is_closed": 0})
    >>> shop = tp.Newsvendor(price=18, cost=7, salvage=1, shortage=2)
    >>> tp.backtest(shop, sales, "2015-11-06")
            date   item  order  demand  profit
    0 2015-11-06  steak   34.0    32.0   340.0
    1 2015-11-07  steak   47.0    20.0    58.0
    """
    from tailplan.forecasting.walk_forward import orders_since

    return orders_since(shop, sales, start, (beta, caution, min_service))
