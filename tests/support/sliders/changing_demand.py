import tailplan as tp


def facts(p):
    sales = tp.read_sales(tp.data_path("restaurant_demand.csv"), p.item, where={"is_closed": 0})
    [demand] = tp.forecast(sales, p.day).values()
    shop = tp.Newsvendor(price=p.price, cost=p.cost, salvage=p.salvage, shortage=p.shortage)
    order = shop.solve(demand, p.beta, caution=p.caution)
    pooled = shop.solve(sales.loc[sales["date"] < p.day, "demand"], p.beta, caution=p.caution)
    return {
        "Order": order.quantity,
        "Pooled order": pooled.quantity,
        "Tail profit": order.tail_profit,
        "Mean profit": order.expected_profit,
    }
