"""``where`` as it is typed: ``shop=North``, ``date>=2024-01-01`` or ``{shop: [North, South]}``."""

import re
from typing import Any

import yaml

from tailplan.core.errors import InputError


def _one(where: Any) -> Any:
    if not isinstance(where, str):
        return where
    if not where.lstrip().startswith("{"):
        if match := re.fullmatch(r"(.*?)([<>!]?)=(.*)", where, re.DOTALL):
            column, sign, value = match.groups()
            if sign == "!":
                raise InputError(
                    f"where cannot leave out a value; list those to keep, as in "
                    f'"{{{column:.40}: [North, South]}}"'
                )
            return {column: f"{sign}={value}" if sign else value}
        if match := re.fullmatch(r"([^<>:]+)([<>].+)", where):
            return {match[1]: match[2]}
    try:
        parsed = None if re.search(r"^[^'\"]* #", where) else yaml.load(where, yaml.BaseLoader)
    except yaml.YAMLError:
        parsed = None
    if not isinstance(parsed, dict):
        raise InputError(
            "where must look like column=value, column>=value or {column: value}, with quotes "
            f"around a value in braces that holds a sign such as # or >; got {where!r:.60}"
        )
    return parsed


def _is_bound(value: Any) -> bool:
    return isinstance(value, str) and bool(re.search(r"^\s*[<>]|^\.\.|\.\.$", value))


def conditions(where: Any) -> Any:
    """Return one mapping for one condition or a list of them.

    Rows must meet the conditions on every column. On one column, bounds narrow each other, and
    values are alternatives.

    >>> conditions(["shop=North", "shop=South", "year>=2020", "year<2024"])
    {'shop': ['North', 'South'], 'year': '>=2020 & <2024'}
    """
    if not isinstance(where, list | tuple):
        return _one(where)
    merged: dict[str, Any] = {}
    for each in map(_one, where):
        if not isinstance(each, dict):
            raise InputError(
                f"where must be a list of conditions such as shop=North; got {each!r:.60}"
            )
        for column, value in each.items():
            known = next(
                (name for name in merged if name.strip().casefold() == column.strip().casefold()),
                None,
            )
            if known is None:
                merged[column] = value
                continue
            old, new = (x if isinstance(x, list) else [x] for x in (merged[known], value))
            if all(map(_is_bound, old)) or all(map(_is_bound, new)):
                both = [f"{first} & {second}" for first in old for second in new]
            else:
                both = old + new
            merged[known] = both if len(both) > 1 else both[0]
    return merged
