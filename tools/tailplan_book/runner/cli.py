"""The ``tailplan`` command."""

import argparse
import codecs
import io
import os
import sys
import textwrap
import warnings
from collections.abc import Sequence
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NoReturn

from tailplan import __version__
from tailplan.core.errors import InputError
from tailplan.core.option_format import quoted
from tailplan_book.display import text
from tailplan_book.runner import book, mistakes, offer, owned, parameters, stored

_MOST_RUNS = 1000
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "β": "beta", "∞": "inf", "±": "+/-", "…": "...", "’": "'"}
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tailplan: {message}. See `{self.prog} --help`.\n")

    def _parse_optional(self, argument: str) -> Any:
        # argparse knows that -30 is a number, but takes -3e1 and -inf for options.
        number = argument[1:].lstrip(".")[:1].isdigit() or argument.lower() in ("-inf", "-infinity")
        return None if number else super()._parse_optional(argument)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tailplan", description="Decisions made once under tail risk.")
    parser.add_argument("--version", action="version", version=f"tailplan {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    build = commands.add_parser("build", help="run every notebook and write the book")
    build.add_argument(
        "--out",
        type=Path,
        default="_build",
        metavar="DIR",
        help="the book goes to DIR/html (default: _build)",
    )
    listing = commands.add_parser("list", help="show the notebooks, or one's parameters")
    listing.add_argument("name", nargs="?", metavar="NAME")
    run = commands.add_parser("run", help="run one notebook with your own values")
    run.add_argument("name", metavar="NAME", help="a notebook, as `tailplan list` shows them")
    run.add_argument("file", nargs="?", metavar="FILE", help="your history, for a worksheet")
    run.add_argument(
        "-p",
        dest="pairs",
        nargs=2,
        action="append",
        default=[],
        metavar=("KEY", "VALUE"),
        help="set a parameter; this overrides a file",
    )
    run.add_argument(
        "-f",
        dest="files",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.yml",
        help="read parameters from a YAML file, or from an earlier results.json",
    )
    run.add_argument(
        "--sweep",
        dest="sweeps",
        nargs="+",
        action="append",
        default=[],
        metavar=("KEY", "VALUE"),
        help="run for each value, or each combination of several sweeps, and write results.csv",
    )
    run.add_argument(
        "--out", type=Path, metavar="DIR", help="where to write (default: _build/NAME)"
    )
    return parser


def _list(name: str | None) -> None:
    if name is None:
        for each in parameters.names():
            print(f"{each:16}{parameters.title(each)}")
        return
    print(parameters.title(name), end="\n\n")
    for item in parameters.declared(name).values():
        default = "(not set)" if item.default is None else repr(item.default)
        print(f"  {f'{item.name} = {default}':38}  {item.meaning}")


def _folder(path: Path) -> Path:
    owned.check_writable(path.expanduser())
    return path.expanduser()


def _loose_words(name: str, words: list[str], pairs: list[list[str]]) -> list[list[str]]:
    """Take one word without an option as the user's file. For any other, say what to type."""
    known = parameters.declared(name)
    for index, word in enumerate(words):
        key, equals, value = word.lstrip("-").partition("=")
        key = key.replace("-", "_")
        if key in known and (equals or word.startswith("-")):
            value = value or "".join(words[index + 1 : index + 2]) or "true"
            raise InputError(f"write `-p {key} {quoted(value)}` in place of {word!r:.60}")
    if not words:
        return []
    word, *others = words
    if Path(word).suffix.lower() in (".yml", ".yaml", ".json"):
        raise InputError(f"to read parameters from that file, write `-f {quoted(word)}`")
    key = next((key for key in ("history", "sales") if key in known), "")
    if not key or others or word.startswith("-") or any(key == pair[0] for pair in pairs):
        hint = "Write `-p KEY VALUE`, with quotes around a value that has spaces."
        if not key and Path(word).is_file():
            hint = "Your own file goes to a worksheet, as in `tailplan run plan-order FILE`."
        raise InputError(f"{name} cannot use {' '.join(words)!r:.80}. {hint}")
    return [[key, word]]


def _cases(name: str, given: dict[str, Any], sweeps: list[list[str]]) -> list[dict[str, Any]]:
    """Return the checked values of each run."""
    keys = [key for key, *_ in sweeps]
    for key, *values in sweeps:
        if not values or keys.count(key) > 1:
            raise InputError(f"write `--sweep {key} VALUE VALUE ...` once, with all its values")
    if (size := prod(len(each) - 1 for each in sweeps)) > _MOST_RUNS:
        raise InputError(f"the sweeps make {size:,} runs, and the limit is {_MOST_RUNS:,}")
    combinations = product(*(values for _, *values in sweeps))
    swept = (dict(zip(keys, each, strict=True)) for each in combinations)
    return [parameters.resolve(name, stored.overridden(given, each)) for each in swept]


def _run(arguments: argparse.Namespace, words: list[str]) -> int:
    name = arguments.name
    pairs = arguments.pairs + _loose_words(name, words, arguments.pairs)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as doubts:
        given = stored.combined(name, arguments.files, parameters.gather(name, pairs))
    cases = _cases(name, given, arguments.sweeps)
    out = _folder(arguments.out or Path("_build", name))
    messages = [str(doubt.message) for doubt in doubts]
    reword = partial(
        offer.completed, name=name, values=cases[0], sweeps=arguments.sweeps, out=arguments.out
    )
    # Jupyter takes a second to load, so mistakes are caught first.
    from tailplan_book.runner.run import run
    from tailplan_book.runner.sweep import sweep

    if arguments.sweeps:
        rows = sweep(name, cases, [key for key, *_ in arguments.sweeps], out, messages, reword)
        for message in dict.fromkeys(filter(None, (row.get("warnings") for row in rows))):
            print(f"Warning: {message}", file=sys.stderr)
        failed = sum("error" in row for row in rows)
        print(
            f"Wrote {out / 'results.csv'}, with {len(rows) - failed} of {len(rows)} pages beside "
            "it."
        )
        return 2 if failed else 0
    try:
        results = run(name, cases[0], out, messages)
        messages = results["warnings"]
    except InputError as error:
        raise InputError(reword(str(error))) from None
    finally:
        for message in messages:
            print(f"Warning: {message}", file=sys.stderr)
    for line in results["finding"], *results["notes"]:
        print(textwrap.fill(line, 100) if sys.stdout.isatty() else line)
    beside = text.listed([*results["files"], "the notebook", "results.json"])
    print(f"\nWrote {out / name}.html, with {beside} beside it.")
    return 0


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """Stand in for characters that the output's encoding lacks, so that a minus stays a minus."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(_PLAIN)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


def _command(argv: Sequence[str] | None) -> int:
    parser = _parser()
    arguments, words = parser.parse_known_args(argv)
    if arguments.command == "run":
        return _run(arguments, [*words, *filter(None, [arguments.file])])
    if words:
        parser.error(f"unrecognized arguments: {' '.join(words)}")
    if arguments.command == "list":
        _list(arguments.name)
    else:
        print(f"Wrote {book.build(_folder(arguments.out))}")
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0, or 2 for a user's mistake, or 1 for any other failure."""
    codecs.register_error("tailplan", _spelt_out)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="tailplan")
    try:
        try:
            return _command(argv)
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # Whoever read the output has had enough, and Python must not try again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        return mistakes.report(error)
