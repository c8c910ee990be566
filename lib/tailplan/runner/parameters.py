"""A notebook's parameters, and values for them from the command line or a file.

papermill only warns about an unknown name, and guesses each value's type from its spelling. Here
every value stays text until the parameter's declared type says what it is.
"""

import ast
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from tailplan.core.checks import suggestion
from tailplan.project import NOTEBOOKS, ROOT
from tailplan.reading.delimited import decode

#: The version of ``results.json``. Raise it only together with a migration.
FORMAT = 1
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

    def convert(self, value: Any) -> Any:
        """Turn text, or lists and mappings of text, into this parameter's type."""
        word = value.strip().lower() if isinstance(value, str) else None
        # Empty text stays text, so that a path from an unset shell variable is not overlooked.
        if "None" in self.kinds and (word in _NOTHING or (word == "" and "str" not in self.kinds)):
            return None
        kinds = [kind for kind in self.kinds if kind != "None"]
        for kind in kinds:
            try:
                return _as_kind(kind, value)
            except (ValueError, TypeError, KeyError, OverflowError, yaml.YAMLError):
                continue
        wanted = " or ".join(_WANTED[kind] for kind in kinds)
        raise ValueError(f"{self.name} must be {wanted}; got {value!r:.60}")


def _as_kind(kind: str, value: Any) -> Any:
    if kind in ("list", "dict") and isinstance(value, str) and value.lstrip()[:1] in ("[", "{"):
        value = yaml.load(value, yaml.BaseLoader)
    match kind, value:
        case "float", str() if not math.isnan(float(value)):
            return float(value)
        case "int", str() if value.strip().isdigit():
            return int(value)
        case "int", str() if float(value).is_integer():
            return int(float(value))
        case "bool", str():
            return _TRUTH[value.strip().lower()]
        case "list", list():
            return [_as_kind("float", item) for item in value]
        case ("dict", dict()) | ("str", str()):
            return value
        case "str", list():
            return str(_as_kind("list", value))
    raise ValueError


def _kinds(annotation: ast.expr) -> tuple[str, ...]:
    match annotation:
        case ast.Subscript(value=ast.Name(id="Optional"), slice=inner):
            return (*_kinds(inner), "None")
        case ast.Subscript(value=ast.Name(id="Union"), slice=ast.Tuple(elts=options)):
            return tuple(kind for option in options for kind in _kinds(option))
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
        raise ValueError(f"there is no notebook called {name!r:.60}.{hint}")
    return NOTEBOOKS / f"{name}.ipynb"


def _cells(name: str) -> list[dict[str, Any]]:
    return json.loads(source(name).read_text("utf-8"))["cells"]


def title(name: str) -> str:
    """Return a notebook's title."""
    return "".join(_cells(name)[0]["source"]).partition("\n")[0].removeprefix("# ")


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
            raise ValueError(f"{name} has no parameter {key!r:.60}.{hint}")
    return {key: known[key].convert(value) for key, value in given.items()}


def read_file(path: Path) -> dict[str, Any]:
    """Read a YAML or JSON file of ``name: value`` lines, or an earlier run's ``results.json``."""
    values = _parse(path, decode(path.read_bytes())[0].replace("\N{NO-BREAK SPACE}", " "))
    if not isinstance(values, dict):
        raise ValueError(f"{path} must hold lines of the form `name: value`")
    if "format" not in values or not isinstance(values.get("parameters"), dict):
        return {key.strip(): value for key, value in values.items()}
    if values["format"] not in (str(FORMAT), f"{FORMAT}.0"):
        raise ValueError(
            f"{path} has format {values['format']!s:.20}, which needs a newer tailplan"
        )
    return values["parameters"]


class _TextLoader(yaml.BaseLoader):
    """Leaves every value as text, and refuses a name that is given twice."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in keys[:index]:
                problem = f"{key.value!r} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)

    def construct_scalar(self, node: Any) -> str:
        # JSON escapes a character beyond the first plane as two halves, which YAML leaves apart.
        return node.value.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def _parse(path: Path, content: str) -> Any:
    try:
        return yaml.load(content.expandtabs(2), _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ValueError(f"{path}{line}: {error.problem}") from None
    except yaml.YAMLError:
        raise ValueError(f"{path} is not a YAML text file") from None
