"""Where the inner modules of releases 0.1.0 and 0.2.0 have gone.

A saved copy of a released notebook imports them by their old names, and so does a pickle. `install`
lets Python find each old module as a stand-in, which looks its attributes up in the new homes.
Nothing is imported until an old name is asked for.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

_BOOK = "tailplan_book"
_CHAPTERS = "tailplan_book.chapters"

#: Each old name below ``tailplan``, and its new home. ``module:attribute`` is the home of one
#: renamed attribute. A module that was split has several homes, with spaces between, and a package
#: that was dissolved has none. A module that is not listed has moved along with its package.
MOVED = {
    # The solvers and the forecast.
    "models": "",
    "models.advice": (
        "tailplan.core.solution_quality tailplan.core.sensitivity tailplan.core.cross_validation"
    ),
    "models.advice.Outcomes": "tailplan.core.cross_validation:HeldOutLosses",
    "models.advice.Part": "tailplan.core.solution_quality:DecisionPart",
    "models.bass_fit": "tailplan.rollover.bass_fit",
    "models.bass_fit.Fit": "tailplan.rollover.bass_fit:BassFit",
    "models.bass_history": "tailplan.rollover.bass_history",
    "models.curves": "tailplan.rollover.curves",
    "models.diffusion": "tailplan.rollover.diffusion",
    "models.market_search": "tailplan.market_search.model",
    "models.moments": "tailplan.core.moments",
    "models.moments.known": "tailplan.core.moments:moment_problem",
    "models.newsvendor": "tailplan.newsvendor.model",
    "models.newsvendor.problem_of": "tailplan.newsvendor.model:order_problem",
    "models.order_search": "tailplan.newsvendor.order_search",
    "models.parsing": "tailplan.parsing",
    "models.problems": "tailplan.newsvendor.problem tailplan.rollover.problem",
    "models.profit": "tailplan.newsvendor.profit",
    "models.results": "tailplan.core.results",
    "models.robust": "tailplan.core.robust",
    "models.rollover": "tailplan.rollover.model",
    "models.rollover.problem_of": "tailplan.rollover.model:rollover_problem",
    "models.switch": "tailplan.rollover.switch",
    "models.tranche": "tailplan.newsvendor.tranche",
    "forecasting.sheet": f"{_CHAPTERS}.plan_order.pooling",
    "forecasting.sheet.Sheet": f"{_CHAPTERS}.order_sheet:OrderSheet",
    # The reader.
    "reading": "tailplan_io",
    "reading.cells": "tailplan.core.messages",
    "review": "",
    "review.demand": "tailplan_io",
    "review.prices": "tailplan_io",
    "review.prices.NAMES": "tailplan_io:PRICE_NAMES",
    "review.shop": "tailplan_io",
    "review.waits": "tailplan_io",
    # The book.
    "display": f"{_BOOK}.display",
    "display.orders": f"{_CHAPTERS}.plan_order.wording {_BOOK}.worksheets.prices",
    "display.plans": f"{_BOOK}.display.plans {_CHAPTERS}.plan_rollover.wording",
    "display.sales_curve": f"{_CHAPTERS}.bass_rollover.sales_curve",
    "display.sheets": f"{_CHAPTERS}.order_sheet",
    "display.worksheet": f"{_BOOK}.worksheets {_CHAPTERS}.plan_rollover.dates",
    "display.worksheet.COST_ERROR": "tailplan.core.sensitivity:COST_ERROR",
    "display.worksheet.interval": f"{_BOOK}.worksheets.reliability:interval",
    "display.worksheet.still_waiting": "tailplan_io:History.beyond",
    "papers": "",
    "papers.claims": f"{_BOOK}.claims",
    "papers.evidence": "",
    "papers.evidence.bass_rollover": f"{_CHAPTERS}.bass_rollover.evidence",
    "papers.evidence.cdo_newsvendor": f"{_CHAPTERS}.cdo_newsvendor.evidence",
    "papers.evidence.cvar_rollover": f"{_CHAPTERS}.cvar_rollover.evidence",
    "papers.evidence.data_driven": f"{_CHAPTERS}.data_driven.evidence",
    "papers.evidence.market_search": f"{_CHAPTERS}.market_search.evidence",
    "papers.khoury": f"{_BOOK}.thesis",
    "papers.khoury_demand": f"{_CHAPTERS}.bass_rollover.formulas",
    "papers.khoury_samples": f"{_CHAPTERS}.data_driven.sample_rules",
    "papers.li": f"{_CHAPTERS}.market_search.formulas",
    "runner": f"{_BOOK}.runner",
    "studies": "",
    "studies.backtest": f"{_CHAPTERS}.data_driven.backtest",
    "studies.backtest.backtest": f"{_CHAPTERS}.data_driven.backtest:backtest_plans",
    "studies.hedging": f"{_CHAPTERS}.cdo_newsvendor.hedging",
    "studies.honesty": f"{_CHAPTERS}.data_driven.honesty",
    "studies.linear_programme": f"{_CHAPTERS}.data_driven.linear_programme",
    "studies.margins": f"{_CHAPTERS}.changing_demand",
    "studies.reliability": f"{_BOOK}.worksheets.reliability tailplan.core.sensitivity",
    "studies.reports": (
        f"{_BOOK}.worksheets.report {_CHAPTERS}.plan_order.report {_CHAPTERS}.plan_rollover.report"
    ),
    "studies.robustness": f"{_CHAPTERS}.open_questions.robustness",
    "studies.sampling": f"{_BOOK}.simulation.sampling",
    "studies.simpler_curves": f"{_CHAPTERS}.bass_rollover.simpler_curves",
    "studies.variability": f"{_CHAPTERS}.cvar_rollover.variability",
}


def homes(old: str) -> list[str] | None:
    """Return the modules that replace the old module of this full name, or None if it is none."""
    package, _, inner = old.partition(".")
    if package != "tailplan" or not inner:
        return None
    if inner in MOVED:
        return None if ":" in MOVED[inner] else MOVED[inner].split()
    parent, _, last = old.rpartition(".")
    for home in homes(parent) or ():
        if _is_package(home) and _spec(f"{home}.{last}"):
            return [f"{home}.{last}"]
    return None


def _spec(module: str) -> Any:
    from importlib.util import find_spec

    return find_spec(module)


def _is_package(module: str) -> bool:
    return _spec(module).submodule_search_locations is not None


class _StandIn(ModuleType):
    """An old module, whose attributes are those of its new homes."""

    def __getattr__(self, name: str) -> Any:
        from pkgutil import resolve_name

        old = f"{self.__name__}.{name}"
        listed = MOVED.get(old.removeprefix("tailplan."))
        if listed is not None:
            return resolve_name(listed) if ":" in listed else import_module(old)
        if not name.startswith("__"):
            if homes(old):
                return import_module(old)
            for home in map(import_module, homes(self.__name__) or ()):
                if hasattr(home, name):
                    return getattr(home, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Importer:
    """Finds and loads the stand-ins, by Python's protocol for ``sys.meta_path``."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        found = homes(name)
        if found is None:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, is_package=not found or _is_package(found[0]))

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """Do nothing, since a stand-in has no code."""

    def get_code(self, name: str) -> CodeType:
        """Return the code that ``python -m`` runs for an old name."""
        home = (homes(name) or [name])[0]
        return _spec(home).loader.get_code(home)


def install() -> None:
    """Make the old names importable."""
    if not any(isinstance(finder, _Importer) for finder in sys.meta_path):
        # First, or a folder that an update left with nothing but its cache would be found instead.
        sys.meta_path.insert(0, _Importer())
