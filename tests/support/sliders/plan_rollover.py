import tailplan as tp
from tailplan.rollover.switch import COSTS


def facts(p):
    model = tp.Rollover(**{name: getattr(p, name) for name in COSTS})
    reviews = tp.read_sample(tp.data_path("fda_review_months.csv"), "months", weight="approvals")
    plan = model.advise(reviews, p.beta).held_out
    return {
        "Phase in": plan.phase_in,
        "Phase out": plan.phase_out,
        "Mean loss": plan.expected_loss,
        "In the worst 1 − β": plan.cvar,
    }
