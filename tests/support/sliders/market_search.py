import tailplan as tp


def facts(p):
    game = tp.MarketSearch(
        price=p.price,
        wholesale=p.wholesale,
        holding=p.holding,
        backorder=p.backorder,
        spill_to_first=p.spill_to_first,
        spill_to_second=p.spill_to_second,
    )
    found = game.equilibrium((tp.parse(p.first_demand), tp.parse(p.second_demand)), p.beta)
    return {
        "First order": found.orders[0],
        "Second order": found.orders[1],
        "First tail profit": found.tail_profits[0],
        "Second tail profit": found.tail_profits[1],
    }
