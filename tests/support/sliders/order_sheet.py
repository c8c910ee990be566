import numpy as np

import tailplan as tp

MENU = ["calamari", "fish", "shrimp", "chicken", "koefte", "lamb", "steak"]


def facts(p):
    shop = tp.Newsvendor(price=p.price, cost=p.cost, salvage=1, shortage=2)
    sales = tp.read_sales(tp.data_path("restaurant_demand.csv"), MENU, where={"is_closed": 0})
    rows = []
    for sample in tp.forecast(sales, "2015-11-08").values():
        every = shop.evaluate(sample, range(100), p.beta)
        rows.append([field[every.tail_profit.argmax()] for field in vars(every).values()])
    return dict(
        zip(("Units", "Expected profit", "In the worst 1 − β"), np.sum(rows, 0), strict=True)
    )
