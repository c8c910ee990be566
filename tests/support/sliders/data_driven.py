import numpy as np

import tailplan as tp

COSTS = "old_margin", "old_margin_after_approval", "new_margin", "shortage", "scrap", "holding"


def facts(p):
    model, law = tp.Rollover(**{name: getattr(p, name) for name in COSTS}), tp.parse(p.approval)
    plan = model.solve(law.ppf(np.random.default_rng(p.seed).random(p.size)), p.beta)
    return {
        "Phase in": plan.phase_in,
        "Phase out": plan.phase_out,
        "Sample CVaR": plan.cvar,
        "True CVaR": model.evaluate(law, plan.phase_out, plan.phase_in, p.beta).cvar,
    }
