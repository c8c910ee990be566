"""Evidence on chapter 3 of El Khoury (2012), and its appendix."""

from tailplan_book.chapters.bass_rollover.evidence.appendix import (
    continuous,
    convex,
    dual_case,
    first_order,
    not_convex,
    positive,
    ready_at_once,
    rearranged,
    regions_meet,
    second_order,
)
from tailplan_book.chapters.bass_rollover.evidence.cases import APPENDIX, BASE, FIGURE_3_8, UNIFORM
from tailplan_book.chapters.bass_rollover.evidence.examples import (
    calendar,
    figure_3_15,
    optimum,
    section_3_4,
)
from tailplan_book.chapters.bass_rollover.evidence.main_text import (
    closed_form,
    convex_single,
    date_exists,
    dual_condition,
    no_jump,
    no_stockout,
    printed_loss,
    second_derivative,
)

__all__ = [
    "APPENDIX",
    "BASE",
    "FIGURE_3_8",
    "UNIFORM",
    "calendar",
    "closed_form",
    "continuous",
    "convex",
    "convex_single",
    "date_exists",
    "dual_case",
    "dual_condition",
    "figure_3_15",
    "first_order",
    "no_jump",
    "no_stockout",
    "not_convex",
    "optimum",
    "positive",
    "printed_loss",
    "ready_at_once",
    "rearranged",
    "regions_meet",
    "second_derivative",
    "second_order",
    "section_3_4",
]
