"""What calamine does not tell about a sheet, read from the records of .xls and .xlsb files.

The layouts are those of Microsoft's specifications MS-CFB, MS-XLS and MS-XLSB.
"""

from collections.abc import Iterator, Sequence
from struct import unpack_from

from tailplan.core.errors import InputError
from tailplan_io.formats.survey import Survey

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
#: Sector numbers from here on are marks, such as that for the end of a chain.
_NO_SECTOR = 0xFFFFFFFA


def _integers(data: bytes) -> Sequence[int]:
    return unpack_from(f"<{len(data) // 4}I", data)


def _chain(data: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    """Join the sectors of one stream, each of which names the next in ``table``."""
    sectors: dict[int, bytes] = {}
    while sector < _NO_SECTOR:
        if sector in sectors:
            raise InputError("a chain of sectors is a loop")
        sectors[sector] = data[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(sectors.values())


def workbook_stream(content: bytes) -> bytes | None:
    """Return the records of an .xls file, or None if it is a workbook with a password."""
    size = 1 << unpack_from("<H", content, 30)[0]
    directory, _, cutoff, small_table, _, more, extra = unpack_from("<7I", content, 48)
    body, index = content[size:], list(_integers(content[76:512]))
    for _ in range(min(extra, len(body) // size)):
        *listed, more = _integers(body[more * size : (more + 1) * size])
        index += listed
    table = _integers(b"".join(body[i * size : (i + 1) * size] for i in index))
    entries = _chain(body, size, table, directory)
    streams: dict[str, tuple[int, ...]] = {}
    for at in range(0, len(entries), 128):
        name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        streams.setdefault(name.lower(), unpack_from("<2I", entries, at + 116))
    if "encryptedpackage" in streams:
        return None
    start, length = streams.get("workbook") or streams["book"]
    if length < cutoff:  # a short stream lies in small sectors, inside the root's stream
        small = _integers(_chain(body, size, table, small_table))
        body, size, table = _chain(body, size, table, unpack_from("<I", entries, 116)[0]), 64, small
    stream = _chain(body, size, table, start)[:length]
    return None if any(kind == 0x2F for kind, _ in _xls_records(stream, 0)) else stream


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and data of each record, up to the end of the part that starts at ``at``."""
    while True:
        kind, size = unpack_from("<2H", stream, at)
        if kind == 0x0A:
            return
        at += 4 + size
        yield kind, stream[at - size : at]


def _survey_xls_sheet(stream: bytes, start: int) -> Survey:
    survey = Survey()
    for kind, data in _xls_records(stream, start):
        if kind == 0x208 and data[12] & 0x20:  # Row
            row = unpack_from("<H", data)[0]
            survey.hidden.append(range(row, row + 1))
        elif kind in (0x06, 0xBD, 0xFD, 0x203, 0x204, 0x205, 0x27E):  # the cells with values
            row, column = unpack_from("<2H", data)
            survey.reach(row, unpack_from("<H", data, -2)[0] if kind == 0xBD else column)
            if kind == 0x205 and data[7]:  # BoolErr
                survey.faults[row, column] = _ERRORS.get(data[6], "#N/A")
            elif kind == 0x06 and data[6] == 2 and data[12:14] == b"\xff\xff":  # Formula
                survey.faults[row, column] = _ERRORS.get(data[8], "#N/A")
    return survey


def survey_xls(stream: bytes) -> list[Survey]:
    """Survey every sheet, in the workbook's order."""
    starts = [unpack_from("<I", data)[0] for kind, data in _xls_records(stream, 0) if kind == 0x85]
    return [_survey_xls_sheet(stream, start) for start in starts]


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0

    def number() -> int:
        """Read seven bits from each byte, for as long as its eighth says that more follow."""
        nonlocal at
        byte, at = part[at], at + 1
        return byte if byte < 128 else byte - 128 + (number() << 7)

    while at < len(part):
        kind, size = number(), number()
        at += size
        yield kind, part[at - size : at]


def xlsb_sheets(part: bytes) -> list[str]:
    """Return the identifier of each sheet's part, in the workbook's order."""
    return [
        data[12 : 12 + 2 * unpack_from("<i", data, 8)[0]].decode("utf-16-le")
        for kind, data in _xlsb_records(part)
        if kind == 156  # BrtBundleSh
    ]


def survey_xlsb(part: bytes) -> Survey:
    """Survey one sheet."""
    survey, row, column = Survey(), 0, -1
    for kind, data in _xlsb_records(part):
        if kind == 0:  # BrtRowHdr
            row, column = unpack_from("<I", data)[0], -1
            if data[11] & 0x10:
                survey.hidden.append(range(row, row + 1))
        elif kind <= 18:  # a cell, which from 12 on is short: it follows the one before
            column = unpack_from("<I", data)[0] if kind < 12 else column + 1
            if kind not in (1, 12):  # blanks
                survey.reach(row, column)
            if kind in (3, 11, 14):  # errors
                survey.faults[row, column] = _ERRORS.get(data[8 if kind < 12 else 4], "#N/A")
        elif kind == 176:  # BrtMergeCell
            top, bottom, left, right = unpack_from("<4I", data)
            survey.merged.append(((top, left), (bottom, right)))
    return survey
