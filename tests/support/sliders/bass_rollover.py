import tailplan as tp

TERMS = "old_margin new_margin shortage holding scrap old_demand lost_share waiting idle_holding"


def facts(p):
    model = tp.DiffusionRollover(
        **{name: getattr(p, name) for name in TERMS.split()},
        demand=tp.parse(p.demand),
        late_demand=tp.parse(p.late_demand),
        horizon=p.horizon,
    )
    plan = model.solve(tp.parse(p.approval), p.beta, strategy=p.strategy or None)
    return {
        "Strategy": plan.strategy,
        "Phase out": plan.phase_out,
        "Phase in": plan.phase_in,
        "Mean loss": plan.expected_loss,
        "CVaR": plan.cvar,
    }
