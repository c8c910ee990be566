"""Compressed files that hold one table."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from tailplan.core.errors import InputError
from tailplan.core.messages import listing
from tailplan_io.formats.grid import MAX_BYTES, too_large

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
#: An archive with one of these is an office document.
_OFFICE = {"[content_types].xml", "xl/workbook.xml", "meta-inf/manifest.xml"}
_DAMAGE = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def _check_size(size: int, source: str) -> None:
    if size > MAX_BYTES:
        raise too_large(source, f"the size limit is {MAX_BYTES // 10**6} MB once unpacked")


def _only_table(archive: zipfile.ZipFile, source: str) -> zipfile.ZipInfo:
    """Return the archive's one file, or its one table among files such as a read-me."""
    files = [
        x for x in archive.infolist() if not re.search(r"(^|/)(\.[^/]|__MACOSX)|/$", x.filename)
    ]
    tables = [x for x in files if re.search(r"(?i)\.([ct]sv|xls[xmb]?|ods)$", x.filename)] or files
    if len(tables) != 1:
        held = f"holds {listing(x.filename for x in tables)}" if tables else "is empty"
        raise InputError(f"{source} is a zip archive that {held}. Unpack the one table to read.")
    if tables[0].flag_bits & 1:
        raise InputError(f"{source} is a zip archive with a password. Unpack it first.")
    return tables[0]


def _inner(content: bytes, source: str) -> bytes | None:
    """Return what the file holds, or None if it is not packed. A workbook's size is checked."""
    for signature, opener in _STREAMS.items():
        if re.match(signature, content):
            with opener(io.BytesIO(content)) as stream:
                _check_size(stream.seek(MAX_BYTES + 1), source)  # seeking keeps nothing
                stream.seek(0)
                return bytes(stream.read())
    if not content.startswith(ZIP):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if _OFFICE.intersection(map(str.lower, archive.namelist())):
            _check_size(sum(member.file_size for member in archive.infolist()), source)
            return None
        table = _only_table(archive, source)
        _check_size(table.file_size, source)
        with archive.open(table) as member:
            return member.read(table.file_size)


def unpack(content: bytes, source: str) -> bytes:
    """Return the file inside gzip, bzip2, xz or zip, and any other content as it is."""
    try:
        for _ in range(3):
            if (inner := _inner(content, source)) is None:
                return content
            content = inner
    except (*_DAMAGE, NotImplementedError) as error:
        raise InputError(
            f"{source} is damaged, or is packed in an unusual way. Save it again as CSV or .xlsx."
        ) from error
    raise InputError(f"{source} holds archives within archives. Unpack the one table to read.")
