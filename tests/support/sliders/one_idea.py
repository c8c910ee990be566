import tailplan as tp


def facts(p):
    shop = tp.Newsvendor(price=p.price, cost=p.cost, salvage=p.salvage, shortage=p.shortage)
    order = shop.solve(tp.parse(p.demand), p.beta)
    return {
        "Order": order.quantity,
        "Tail profit": order.tail_profit,
        "Mean profit": order.expected_profit,
    }
