import tailplan as tp


def facts(p):
    """Only the order is worked out here. The risk of whole units is tested with the reports."""
    shop = tp.Newsvendor(price=p.price, cost=p.cost, salvage=p.salvage, shortage=p.shortage)
    steak = tp.read_sample(tp.data_path("restaurant_demand.csv"), "steak", where={"is_closed": 0})
    return {"Order": int(shop.evaluate(steak, range(100), p.beta).tail_profit.argmax())}
