"""Ways to spoil what the checks of the thesis's chapter 4 rest on."""

from dataclasses import replace

import numpy as np

from bends import spoil
from tailplan.rollover.switch import Switch
from tailplan_book import thesis
from tailplan_book.chapters.data_driven import sample_rules

dearer_loss = spoil(thesis, "hinge_loss", lambda loss, *_: 1.01 * loss)
upturned_loss = spoil(thesis, "hinge_loss", lambda loss, *_: -loss)
later_dates = spoil(sample_rules, "proposed_dates", lambda dates, *_: np.multiply(dates, 2))
larger_sample = spoil(sample_rules, "sample_size", lambda size, *_: size + 5)
dearer_plan = spoil(Switch, "plan", lambda plan, *_: replace(plan, cvar=1.01 * plan.cvar))
other_optimum = spoil(
    Switch,
    "best",
    lambda plan, *_: replace(plan, phase_out=1.01 * plan.phase_out, cvar=1.01 * plan.cvar),
)

BENDS = {
    "tail_means": spoil(sample_rules, "trimmed_mean", lambda _, losses, kept: losses.mean()),
    "objective": dearer_loss,
    "rewritten": dearer_loss,
    "programme": other_optimum,
    "convex": upturned_loss,
    "concave": upturned_loss,
    "otherwise": spoil(sample_rules, "has_plan", lambda met, *_: not met),
    "rounded": later_dates,
    "large_sample": later_dates,
    "bound": spoil(sample_rules, "theorem_size", lambda size, *_: size // 5),
    "trimmed_bound": spoil(sample_rules, "theorem_size", lambda size, *_: size // 1000),
    "total_size": larger_sample,
    "binomial": larger_sample,
    "optimum": other_optimum,
    "implied": other_optimum,
    "guessed_plan": other_optimum,
    "wrong_guess": other_optimum,
    "true_costs": dearer_plan,
    "mean_error": dearer_plan,
    "could_be_drawn": spoil(
        sample_rules, "proposed_dates", lambda dates, *_: np.multiply(dates, 1.05)
    ),
    "error_at": later_dates,
    "stockout_error": later_dates,
    "beats_a_wrong_fit": later_dates,
}
