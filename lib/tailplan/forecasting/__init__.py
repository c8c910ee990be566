"""Each item's demand in a coming period, as a sample that every solver takes.

The data pass through these modules in order:

1. `panel` checks a table of sales and lays it out as arrays, with `dates` and `features`.
2. `smoothing` predicts each period's mean demand from the earlier ones. It takes its scales from
   `running_statistics`, and what a sold-out period hides from `root_normal`.
3. `samples` adds past errors to a prediction, which gives a `sample_batch`.
4. `ordering` turns such a batch into orders.

`public` has the two entry points. `one_period` runs steps 1 to 3 for ``forecast``, and
`walk_forward` runs all four for ``backtest``.
"""
