import tailplan as tp
from tailplan.rollover.switch import COSTS


def facts(p):
    model = tp.Rollover(**{name: getattr(p, name) for name in COSTS})
    plan = model.solve(tp.parse(p.approval), p.beta, strategy=p.strategy or None)
    return {
        "Phase out": plan.phase_out,
        "Phase in": plan.phase_in,
        "CVaR": plan.cvar,
        "Mean loss": plan.expected_loss,
    }
