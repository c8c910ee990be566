from dataclasses import replace
from decimal import ROUND_FLOOR, Context

import tailplan as tp


def facts(p):
    law = tp.parse(p.demand)
    plain = tp.Newsvendor(
        price=p.price, cost=p.cost, salvage=p.salvage, shortage=p.shortage, discount=p.discount
    )
    cover = tp.Tranche(attachment=p.attachment, detachment=p.detachment, loading=p.loading)
    hedged = replace(plain, tranche=cover)
    best = hedged.solve(law).expected_profit
    goal = [
        float(Context(2, ROUND_FLOOR).create_decimal(default)) if given is None else given
        for given, default in [(p.target, best - abs(best) / 2), (p.min_expected_profit, best)]
    ]
    without, with_it = (shop.minimize_shortfall(law, *goal) for shop in (plain, hedged))
    return {
        "Plain order": without.quantity,
        "Plain chance (%)": 100 * without.probability,
        "Hedged order": with_it.quantity,
        "Hedged chance (%)": 100 * with_it.probability,
    }
