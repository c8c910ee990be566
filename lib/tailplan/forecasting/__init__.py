"""Each item's demand in a coming period, or over several, as a sample that every solver takes.

The data pass through these modules in order:

1. `panel` checks a table of sales and lays it out as arrays, with `dates`, `features`,
   `numeric_features` and `cycles`.
2. `smoothing` runs the filters of `kalman` through the periods, which gives `predictions`. It takes
   its scales from `running_statistics`, `pauses` and `peaks` from those modules, and what a
   sold-out period hides from `root_normal`.
3. `samples` adds the past `errors` at a `horizon` to a prediction, which gives a `sample_batch`.
4. `ordering` turns such a batch into orders.

`public` has the entry points. `request` runs steps 1 to 3 for ``forecast``, `joint` ties its
samples together for ``scenarios``, and `walk_forward` runs all four for ``backtest``. Apart from
these, `like_periods` completes one item's sold-out periods without a forecast.
"""
