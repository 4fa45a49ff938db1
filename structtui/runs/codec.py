"""Records to lines of strict JSON and back, whatever bytes the disk returns."""

import math
import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from typing import Any

import msgspec

from structtui.runs.migration import migrated
from structtui.runs.records import FORMAT, Deleted, Event, Header

# Lax decoding reads the "inf" and "nan" that stand for what JSON has no number for.
_OPENING = msgspec.json.Decoder(Header | Deleted, strict=False)
_EVENT = msgspec.json.Decoder(Event, strict=False)
_RECORD_START = re.compile(rb'(?=\{"type":")')
_UNREADABLE = (ValueError, msgspec.DecodeError, RecursionError)

_FLOAT = "$float"
"""Marks `inf` inside a problem, where a bare string would be taken for a formula."""


class NewerFormat(Exception):
    """The log was written by a later release, in this format."""


class _Version(msgspec.Struct):
    format: int


def encode(record: Header | Deleted | Event) -> bytes:
    try:
        line = msgspec.json.encode(record, enc_hook=_builtin)
        if b"null" not in line:  # which is also what msgspec makes of infinity
            return line + b"\n"
    except UnicodeEncodeError:
        pass
    data = msgspec.to_builtins(record, enc_hook=_builtin)
    if isinstance(record, Header):
        data["problem"] = _storable(data["problem"], marked=True)
    return msgspec.json.encode(_storable(data, marked=False)) + b"\n"


def decode_opening(line: bytes) -> Header | Deleted | None:
    """The first line of a log, or None if it is damaged. Raises NewerFormat."""
    line = line.removeprefix(BOM_UTF8)
    try:
        if (version := msgspec.json.decode(line, type=_Version).format) > FORMAT:
            raise NewerFormat(version)
        opening = _OPENING.decode(line)
        if isinstance(opening, Header) and _FLOAT.encode() in line:
            opening = msgspec.structs.replace(opening, problem=_restored(opening.problem))
    except (*_UNREADABLE, TypeError):
        return None
    return migrated(opening) if isinstance(opening, Header) else opening


def decode_event(line: bytes) -> Event | None:
    try:
        return _EVENT.decode(line)
    except _UNREADABLE:
        return None


def salvage(line: bytes) -> Iterator[Event]:
    """The whole records in a damaged line: losing a line break joins a good line to a bad one."""
    for piece in _RECORD_START.split(line):
        if event := decode_event(piece[: piece.rfind(b"}") + 1]):
            yield event


def _builtin(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _storable(value: Any, marked: bool) -> Any:
    if isinstance(value, dict):
        return {_storable(key, marked): _storable(item, marked) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_storable(item, marked) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return {_FLOAT: str(value)} if marked else str(value)
    if isinstance(value, str):  # a file name in another encoding holds lone surrogates
        return value.encode(errors="replace").decode()
    return value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return [_restored(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {_FLOAT}:
        return float(value[_FLOAT])
    return {key: _restored(item) for key, item in value.items()}
