"""tomllib, with a short cut for long tables of plain rows, over which it is ten times slower.

Such a table is nearly JSON. It is lifted out, read as JSON and put back; anything unusual, and
any fault, is left to tomllib.
"""

import json
import re
import secrets
import tomllib
from typing import Any

from structtui.problem.files.outline import COMMENT, STRING

_CELL = r'[ \t]*+[A-Za-z_]\w*+[ \t]*+=[ \t]*+(?:[-+.\deE]++|"[^"\\=#\x00-\x1f\x7f]*+")[ \t]*+,?'
_GAP = r"(?:[ \t\n]++|#[^\x00-\x08\n-\x1f\x7f]*+)*+"
_ROWS = rf"=[ \t]*+\[(?P<rows>(?:{_GAP}\{{(?:{_CELL})++\}}{_GAP},?){{100,}}+){_GAP}\]"
_TABLE = re.compile(f"{STRING}|{COMMENT}|{_ROWS}", re.ASCII)
_KEY = re.compile(r"(\w++)(?=[ \t]*+=)")


def loads(text: str) -> dict[str, Any]:
    lifted: dict[str, list[Any]] = {}

    def lift(match: re.Match[str]) -> str:
        rows = _as_json(match["rows"]) if match["rows"] else None
        if rows is None:
            return match[0]
        lifted[mark := secrets.token_hex(16)] = rows
        return f'= "{mark}"'

    rest = _TABLE.sub(lift, text)
    if lifted:
        try:
            document = tomllib.loads(rest)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(text)  # for the true line of the fault
        for table in (value for value in document.values() if isinstance(value, dict)):
            for key, value in table.items():
                if isinstance(value, str) and value in lifted:
                    table[key] = lifted.pop(value)
        if not lifted:
            return document
    return tomllib.loads(text)


def _as_json(rows: str) -> list[Any] | None:
    rows = re.sub(COMMENT, "", rows).strip().removesuffix(",")
    try:
        table = json.loads("[" + '"'.join(_KEY.split(rows)).replace("=", ":") + "]")
    except ValueError:
        return None
    # JSON lets a key be given twice.
    return table if sum(map(len, table)) == rows.count("=") else None
