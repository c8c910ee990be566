"""The chapter on a rollover under Bass demand, after chapter 3 of El Khoury (2012)."""

from tailplan.rollover.diffusion import backlog_value, loss_curve
from tailplan_book.chapters.bass_rollover import evidence, sales_curve
from tailplan_book.chapters.bass_rollover.evidence.cases import printed_mean
from tailplan_book.chapters.bass_rollover.formulas import Printed
from tailplan_book.chapters.bass_rollover.simpler_curves import cost_surface, simpler_models

__all__ = [
    "Printed",
    "backlog_value",
    "cost_surface",
    "evidence",
    "loss_curve",
    "printed_mean",
    "sales_curve",
    "simpler_models",
]
