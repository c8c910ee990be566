"""Opening a file and telling what kind it is, by its content."""

import os
import re
from pathlib import Path

from tailplan.core.errors import InputError
from tailplan.core.messages import shorten, show
from tailplan.core.option_format import option
from tailplan_io.formats.archives import ZIP, unpack
from tailplan_io.formats.delimited import text_grids
from tailplan_io.formats.grid import MAX_BYTES, Grid, too_large
from tailplan_io.formats.workbook import COMPOUND, sheet_grids
from tailplan_io.options import Options

_FOREIGN = {
    rb"%PDF-": "a PDF document",
    rb"(?s)7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ][0 ]": "an archive to unpack first",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "a web page or an XML document",
}


class MissingFileError(FileNotFoundError, InputError):
    """There is no file at the path given."""


class DirectoryError(IsADirectoryError, InputError):
    """The path given is a directory."""


def _content(path: Path, source: str) -> bytes:
    shown = shorten(str(path), 200)
    if path.is_dir():
        raise DirectoryError(f"{shown} is a directory; give the path of a CSV file or a workbook.")
    if not path.exists():
        raise MissingFileError(f"{shown} was not found: no such file. Check the path.")
    if not path.is_file():
        raise InputError(
            f"{shown} is not a regular file; give the path of a CSV file or a workbook."
        )
    if path.stat().st_size > MAX_BYTES:
        raise too_large(source, f"the size limit is {MAX_BYTES // 10**6} MB")
    return path.read_bytes()


def read_grids(path: str | os.PathLike[str], options: Options) -> list[Grid]:
    """Return the ways to see the file as rows: one for each sheet, or for each separator."""
    if not isinstance(path, str | os.PathLike) or path == "":
        raise InputError(f"path must be the path of a CSV file or a workbook; got {show(path)}")
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on "~$book.xlsx")
    source = shorten(file.name, 100)
    try:
        content = unpack(_content(file, source), source)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{source} cannot be opened: {error.strerror}.") from None
    for signature, kind in _FOREIGN.items():
        if re.match(signature, content[:300]):
            raise InputError(f"{source} is {kind}. Save the table as CSV or .xlsx.")
    if content.startswith((*ZIP, COMPOUND)):
        return sheet_grids(content, source, options)
    if options.sheet is not None:
        raise InputError(
            f"{source} is a text file, with no sheets. Leave out {option(sheet=options.sheet)}."
        )
    return text_grids(content, source, options)
