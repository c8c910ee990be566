import tailplan as tp
from tailplan.rollover.switch import COSTS


def facts(p):
    model = tp.Rollover(**{name: getattr(p, name) for name in COSTS})
    plan = model.solve_robust(p.mean, p.sd, p.beta, p.lower, p.upper).decision
    return {"Phase out": plan.phase_out, "Phase in": plan.phase_in, "Worst CVaR": plan.cvar}
