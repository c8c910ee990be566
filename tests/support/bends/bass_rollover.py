"""Faults in the accounts or in the printed formulas, each of which must change a verdict."""

from dataclasses import replace

from bends import spoil
from tailplan.rollover import diffusion
from tailplan_book.chapters.bass_rollover import formulas
from tailplan_book.chapters.bass_rollover.formulas import Printed


def dearer_to_be_early(monkeypatch):
    spoil(diffusion, "backlog_value", lambda value, model: value - 0.1)(monkeypatch)


def backlog_is_worthless(monkeypatch):
    spoil(diffusion, "backlog_value", lambda value, model: -abs(value))(monkeypatch)


def late_curve_ignored(monkeypatch):
    monkeypatch.setattr(diffusion, "_late", lambda model: model.demand)


def gap_is_free(monkeypatch):
    exact = diffusion.loss_curve
    monkeypatch.setattr(
        diffusion, "loss_curve", lambda model, *dates: exact(replace(model, shortage=0), *dates)
    )


BENDS = {
    "printed_loss": dearer_to_be_early,
    "closed_form": dearer_to_be_early,
    "second_derivative": dearer_to_be_early,
    "optimum": dearer_to_be_early,
    "dual_case": backlog_is_worthless,
    "ready_at_once": backlog_is_worthless,
    "continuous": late_curve_ignored,
    "figure_3_15": late_curve_ignored,
    "no_stockout": gap_is_free,
    "convex": spoil(diffusion, "backlog_value", lambda value, model: 100),
    "no_jump": spoil(Printed, "loss", lambda loss, paper, t1, t2, when: loss + (when > t2)),
    "convex_single": spoil(Printed, "loss", lambda loss, *args: -loss),
    "regions_meet": spoil(Printed, "_old", lambda loss, *args: loss + args[-1]),
    "date_exists": spoil(Printed, "ratio", lambda ratio, *args: 1.2 * ratio),
    "dual_condition": spoil(
        Printed, "ratio", lambda ratio, paper, name: ratio + 0.1 * (name == "3.3.12")
    ),
    "first_order": spoil(Printed, "appendix_loss", lambda loss, *args: 1.01 * loss),
    "rearranged": spoil(Printed, "level", lambda level, *args: 1.01 * level),
    "second_order": spoil(Printed, "slope", lambda slope, *args: 1.01 * slope),
    "not_convex": spoil(Printed, "curvature", lambda value, *args: abs(value)),
    "positive": spoil(Printed, "curvature", lambda value, *args: -value),
    "calendar": spoil(formulas, "calendar_day", lambda day, time: day.replace(month=day.month + 1)),
}
