"""Parameters that were stored in a file: YAML of the user's, or an earlier ``results.json``."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from tailplan.core import checks
from tailplan.core.errors import InputError
from tailplan_book.runner import parameters

#: The version of ``results.json``. Raise it only together with a migration.
FORMAT = 1
#: The parameters that may name a file.
_PATHS = ("history", "sales", "prices", "coming")
#: The parameters that hold for the periods of one run, and seldom for those after a newer file.
_DATED = ("first", "coming")
#: A Windows path in double quotes, where a single backslash starts an escape.
_WINDOWS_PATH = re.compile(
    r''': *"((?:[A-Za-z]:\\(?![\\"])[^"\n]*)|[^"\\\n]*(?:\\[^"\\\n]+)+\.[a-z]{2,4})"'''
)


def combined(name: str, files: Sequence[Path], typed: Mapping[str, Any]) -> dict[str, Any]:
    """Return a notebook's values as text: those of ``files``, then the ``typed``."""
    known = parameters.declared(name)
    given: dict[str, Any] = {}
    for path in files:
        values, of_a_run = _read(path)
        given = overridden(given, values)
        if of_a_run:
            # A run stores the defaults too, which must not come back as the user's own figures.
            for key in values.keys() & known.keys():
                if values[key] == str(known[key].default) and "float" in known[key].kinds:
                    del given[key]
            _warn_of_dates(path, values, typed)
    return overridden(given, typed)


def overridden(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Lay values over earlier ones. Of ``column`` and ``count_rows``, the later one holds."""
    kept = dict(earlier)
    if not parameters.is_nothing(later.get("column", "")):
        kept.pop("count_rows", None)
    if parameters.is_true(later.get("count_rows")):
        kept.pop("column", None)
    return kept | dict(later)


def _warn_of_dates(path: Path, values: Mapping[str, Any], typed: Mapping[str, Any]) -> None:
    """Warn where a new file is given, but the stored run fixed the periods to plan."""
    old, new = values.get("history"), typed.get("history")
    if isinstance(old, str) and new and os.path.realpath(old) != os.path.realpath(new):
        for key in _DATED:
            if key not in typed and not parameters.is_nothing(values.get(key, "")):
                checks.warn(
                    f"the file is new, but {key} is still {values[key]!s:.60}, from {path}. If "
                    f"that was for the earlier run alone, pass a new value or -p {key} none."
                )


def read_file(path: Path) -> dict[str, Any]:
    """Read a YAML or JSON file of ``name: value`` lines, or an earlier run's ``results.json``."""
    return _read(path)[0]


def _read(path: Path) -> tuple[dict[str, Any], bool]:
    """Return a file's values as text, and whether it holds the results of a run."""
    from tailplan_io.formats.encodings import decode  # the reader loads SciPy

    content, encoding = decode(path.read_bytes())
    values = _parse(path, content.replace("\N{NO-BREAK SPACE}", " "))
    if not encoding.startswith("UTF") and not (found := str(values)).isascii():
        word = next(word for word in found.split("'") if not word.isascii())
        checks.warn(
            f"{path} is not UTF-8, and was read as {encoding}, which is a guess. If {word!r:.60} "
            "is garbled, save the file as UTF-8."
        )
    if not isinstance(values, dict):
        raise InputError(f"{path} must hold lines of the form `name: value`")
    if "format" not in values or not isinstance(values.get("parameters"), dict):
        return _located({key.strip(): value for key, value in values.items()}, {}, path), False
    if values["format"] not in (str(FORMAT), f"{FORMAT}.0"):
        raise InputError(
            f"{path} has format {values['format']!s:.20}, which needs a newer tailplan"
        )
    given = values["parameters"]
    if "read" in values and _is_json(content):
        given |= _as_read(given, json.loads(content)["read"])
    return _located(given, values.get("paths") or {}, path), True


def _as_read(given: Mapping[str, Any], read: Any) -> dict[str, Any]:
    """Return the columns that a run chose in the user's file, for the parameters that were unset.

    A column for each item is not kept, since a new item brings a new column.
    """
    unset = {key for key, value in given.items() if parameters.is_nothing(value)}
    if "history" in unset or not isinstance(read, dict):
        return {}
    chosen: dict[str, Any] = {key: read.get(key) for key in ("date", "item") if key in unset}
    if "column" in unset and not parameters.is_true(given.get("count_rows")):
        if read.get("count_rows"):
            chosen["count_rows"] = "true"
        elif isinstance(read.get("column"), str):
            chosen["column"] = read["column"]
    for key in "item", "column":
        header = chosen.get(key)
        # Bare, a header such as [kg] or None would be taken for a list, or for nothing.
        if header and isinstance(header, str) and re.match(r"(?i)\s*([\[{~]|none$|null$)", header):
            chosen[key] = [header]
    return {key: value for key, value in chosen.items() if value}


def _names_file(path: str | Path) -> bool:
    """Tell whether a path leads to a file, or to a sheet in one, as ``BOOK.xlsx#SHEET`` does."""
    text = str(path)
    books = (text[: mark.start()] for mark in re.finditer("#", text))
    # Unlike Path's own, this test takes a long list of sales for no file.
    return any(map(os.path.isfile, (text, *books)))


def paths(values: Mapping[str, Any], out: Path) -> dict[str, str]:
    """Return the way from a run's folder to each file that it read."""
    found = {}
    for name in _PATHS:
        if isinstance(values.get(name), str) and _names_file(values[name]):
            file, folder = Path(values[name]).resolve(), out.resolve()
            way = os.path.relpath(file, folder) if file.drive == folder.drive else file
            found[name] = Path(way).as_posix()
    return found


def _located(values: dict[str, Any], recorded: Mapping[str, str], stored: Path) -> dict[str, Any]:
    """Make relative paths lead to their files from the current folder too.

    The recorded way comes first. Without one, a file that is not here is sought from the stored
    file's folder upwards, since a run writes below the folder that it started in.
    """
    folder = stored.resolve().parent
    for name in _PATHS:
        given = values.get(name)
        if isinstance(given, str) and given and not Path(given).is_absolute():
            places = [folder / recorded[name]] if name in recorded else []
            places += [Path(given), *(each / given for each in (folder, *folder.parents[:2]))]
            found = next(filter(_names_file, places), Path(given))
            if found.resolve() != Path(given).resolve():
                values[name] = str(found.resolve())
    return values


def _is_json(content: str) -> bool:
    """Tell whether a program wrote the file, and so meant its backslashes as escapes."""
    try:
        json.loads(content)
    except json.JSONDecodeError:
        return False
    return True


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


def _warn_of_comments(path: Path, content: str) -> None:
    """Warn where a ``#`` may belong to a name, as in ``Store #2``, yet starts a comment."""
    for token in yaml.scan(content, _TextLoader):
        if (
            isinstance(token, yaml.ScalarToken)
            and token.plain
            and re.search(r"[^-\d.e]", token.value)
        ):
            rest = content[token.end_mark.index :].partition("\n")[0].rstrip()
            if re.match(r" #(\S| ?\d+$)", rest):
                checks.warn(
                    f"{path}, line {token.end_mark.line + 1}: the value is {token.value!r:.60}, "
                    f"because {rest.strip()!r:.60} is a comment. If it belongs to the value, put "
                    f"it all in quotes: '{token.value + rest:.120}'"
                )


def _parse(path: Path, content: str) -> Any:
    content = content.expandtabs(2)
    if not _is_json(content):
        for number, line in enumerate(content.splitlines(), 1):
            if (match := _WINDOWS_PATH.search(line)) and "#" not in line[: match.start()]:
                slashes = match[1].replace("\\", "/")
                raise InputError(
                    f"{path}, line {number}: a backslash cannot stand between double quotes. "
                    f"Use single quotes, as in '{match[1]:.200}', or write {slashes:.200}"
                )
    try:
        values = yaml.load(content, _TextLoader)
        _warn_of_comments(path, content)
        return values
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not a YAML text file") from None
