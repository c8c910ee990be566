"""What each live figure should show, worked out through the public library alone.

A notebook's module has ``facts(p)``, which takes its parameters as attributes. `check` moves the
sliders of a page by keyboard, and compares what it shows for the command that it displays.
"""

import shlex
from importlib import import_module
from numbers import Real
from types import SimpleNamespace

from tailplan.core.rounding import about
from tailplan_book.runner import cli, parameters

SHOWN = """figure => ({
  facts: Object.fromEntries([...figure.querySelectorAll(".tp-facts div")].map(
    fact => [fact.firstChild.textContent, fact.lastChild.textContent])),
  command: figure.querySelector(".tp-command").textContent,
  sentence: figure.querySelector(".tp-sentence").textContent,
  drawn: JSON.stringify(Bokeh.index.roots.map(
    view => view.model.renderers?.map(renderer => renderer.data_source.data))),
})"""


def expected(name, command):
    arguments = cli._parser().parse_args(shlex.split(command)[1:])
    assert arguments.name == name
    values = {key: item.default for key, item in parameters.declared(name).items()}
    values |= parameters.resolve(name, parameters.gather(name, arguments.pairs))
    facts = import_module(f"sliders.{name.replace('-', '_')}").facts(SimpleNamespace(**values))
    return {key: about(value) if isinstance(value, Real) else value for key, value in facts.items()}


def check(page, name):
    """Move each slider to both ends and one step in, and return how many there are."""
    figure = page.locator(".tp-live[data-ready]")
    figure.wait_for()
    sliders = figure.locator("input[type=range]").all()
    for slider in sliders:
        start, seen = int(slider.input_value()), []
        for key in "End", "Home", "ArrowRight":
            slider.press(key)
            shown = figure.evaluate(SHOWN)
            facts = expected(name, shown["command"])
            assert facts and facts.items() <= shown["facts"].items(), shown
            assert shown["sentence"]
            seen.append(shown)
        assert len({each["command"] for each in seen}) == 3
        assert len({each["drawn"] for each in seen}) > 1
        # The next slider is tried away from the page's own parameters.
        slider.fill(str(start - 1 if start > 1 else start + 1))
    return len(sliders)
