"""A notebook's parameters, and the values that a user gives for them.

papermill only warns about an unknown name, and guesses each value's type from its spelling. Here
every value stays text until the parameter's declared type says what it is.
"""

import ast
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from tailplan.core.checks import suggestion
from tailplan.core.errors import InputError
from tailplan.project import ROOT
from tailplan_book.folders import NOTEBOOKS
from tailplan_book.where import conditions

_NOTHING = ("~", "none", "null")
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
_WANTED = {
    "float": "a number, with a point for decimals",
    "int": "a whole number",
    "bool": "true or false",
    "str": "text",
    "list": "a list of numbers in brackets",
    "list[str]": "a list of names in brackets",
    "dict": "a mapping such as {column: value}",
}


@dataclass(frozen=True)
class Parameter:
    """One line of a notebook's parameters cell."""

    name: str
    #: The types in its annotation, such as ``("float", "None")``.
    kinds: tuple[str, ...]
    default: Any
    meaning: str

    def is_untouched(self, value: Any) -> bool:
        """Tell whether a checked value is the default itself. A typed 18 is 18.0, and so is not."""
        return type(value) is type(self.default) and value == self.default

    def convert(self, value: Any) -> Any:
        """Turn text, or lists and mappings of text, into this parameter's type."""
        word = value.strip().lower() if isinstance(value, str) else None
        # Empty text stays text, so that a path from an unset shell variable is not overlooked.
        if "None" in self.kinds and (word in _NOTHING or (word == "" and self.kinds[0] != "str")):
            return None
        kinds = [kind for kind in self.kinds if kind != "None"]
        for kind in kinds:
            try:
                return _as_kind(kind, value)
            except (ValueError, TypeError, KeyError, OverflowError, yaml.YAMLError):
                continue
        wanted = " or ".join(_WANTED[kind] for kind in kinds)
        raise InputError(f"{self.name} must be {wanted}; got {value!r:.60}")


def _as_kind(kind: str, value: Any) -> Any:
    """Return a value as one kind of parameter, or raise an error that `convert` catches."""
    if (
        kind in ("list", "list[str]", "dict")
        and isinstance(value, str)
        and value.lstrip()[:1] in ("[", "{")
    ):
        value = yaml.load(value, yaml.BaseLoader)
    if isinstance(value, str):
        return _from_text(kind, value)
    match kind, value:
        case "list", list():
            return [_as_kind("float", item) for item in value]
        case "list[str]", list():
            return [_as_kind("str", item) for item in value]
        case "dict", list():
            return conditions(value)
        case "dict", dict():
            return value
        case "str", list():
            return str(_as_kind("list", value))
    raise ValueError


def _from_text(kind: str, text: str) -> Any:
    match kind:
        case "float" if not math.isnan(float(text)):
            return float(text)
        case "int" if text.strip().isdigit():
            return int(text)
        case "int" if float(text).is_integer():
            return int(float(text))
        case "bool":
            return _TRUTH[text.strip().lower()]
        case "str":
            return text
    raise ValueError


def _kinds(annotation: ast.expr) -> tuple[str, ...]:
    match annotation:
        case ast.Subscript(value=ast.Name(id="Optional"), slice=inner):
            return (*_kinds(inner), "None")
        case ast.Subscript(value=ast.Name(id="Union"), slice=ast.Tuple(elts=options)):
            return tuple(kind for option in options for kind in _kinds(option))
        case ast.Subscript(value=ast.Name(id="list"), slice=ast.Name(id="str")):
            return ("list[str]",)
        case ast.Subscript(value=outer):
            return _kinds(outer)
    return (ast.unparse(annotation),)


def names() -> list[str]:
    """Return the notebooks' names in the book's order."""
    contents = (ROOT / "_toc.yml").read_text("utf-8")
    found = (path.stem for path in NOTEBOOKS.glob("*.ipynb"))
    return sorted(
        found, key=lambda name: (contents.find(f"chapters/{name}\n") % len(contents), name)
    )


def source(name: str) -> Path:
    """Return a notebook's path, or refuse an unknown name."""
    if name not in names():
        hint = suggestion(Path(name).stem, names()) or " `tailplan list` shows those that exist."
        raise InputError(f"there is no notebook called {name!r:.60}.{hint}")
    return NOTEBOOKS / f"{name}.ipynb"


def _cells(name: str) -> list[dict[str, Any]]:
    return json.loads(source(name).read_text("utf-8"))["cells"]


def title(name: str) -> str:
    """Return a notebook's title."""
    return "".join(_cells(name)[0]["source"]).partition("\n")[0].removeprefix("# ")


def outputs(name: str) -> list[str]:
    """Return the files that a run writes."""
    code = "".join("".join(cell["source"]) for cell in _cells(name))
    further = re.findall(r'show\.file\(\s*"([^"]+)"', code)
    return [f"{name}.ipynb", f"{name}.html", "results.json", *further]


def declared(name: str) -> dict[str, Parameter]:
    """Read a notebook's parameters cell: annotated names, each with a comment."""
    [cell] = (cell for cell in _cells(name) if "parameters" in cell["metadata"].get("tags", ()))
    code = "".join(cell["source"])
    lines, found = code.encode().splitlines(), {}
    for node in ast.parse(code).body:
        if isinstance(node, ast.AnnAssign) and node.value and node.end_lineno:
            comment = lines[node.end_lineno - 1][node.end_col_offset :].decode().strip(" #")
            key = ast.unparse(node.target)
            found[key] = Parameter(
                key, _kinds(node.annotation), ast.literal_eval(node.value), comment
            )
    return found


def resolve(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Check the names of the given values, and convert each by its declared type."""
    known = declared(name)
    for key in given:
        if key not in known:
            hint = suggestion(key, known) or f" `tailplan list {name}` shows those that exist."
            raise InputError(f"{name} has no parameter {key!r:.60}.{hint}")
    return {key: known[key].convert(value) for key, value in given.items()}


def is_nothing(value: Any) -> bool:
    """Tell whether a value, still as text, stands for one that is not set."""
    return isinstance(value, str) and value.strip().lower() in ("", *_NOTHING)


def is_true(value: Any) -> bool:
    """Tell whether a value, still as text, says yes."""
    return isinstance(value, str) and _TRUTH.get(value.strip().lower(), False)


def _mapping(name: str, pairs: list[str]) -> Any:
    """Join a parameter's ``key=value`` pairs, which are written as those of ``where`` are."""
    try:
        return conditions(pairs)
    except InputError as error:
        raise InputError(re.sub("^where", name, str(error))) from None


def gather(name: str, pairs: Iterable[Sequence[str]]) -> dict[str, Any]:
    """Collect ``-p`` options. Conditions and lists of names add up. Otherwise the last holds."""
    known, repeated = declared(name), defaultdict(list)
    for key, value in pairs:
        repeated[key].append(value)
    given: dict[str, Any] = {key: values[-1] for key, values in repeated.items()}
    for key, values in repeated.items():
        if len(values) > 1 and key in known:
            if "dict" in known[key].kinds:
                given[key] = _mapping(key, [x for x in values if x.lower() not in _NOTHING])
            elif "list[str]" in known[key].kinds:
                lists = map(known[key].convert, values)
                given[key] = [
                    x for each in lists for x in (each if isinstance(each, list) else [each])
                ]
    return given
