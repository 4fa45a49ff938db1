"""The user's own default settings, by method, in a TOML file that they may also edit."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from structtui.errors import Fault, InputError
from structtui.runs.sidefiles import SideFiles


def defaults_path() -> Path:
    config = os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config"
    return Path(config) / "structtui" / "defaults.toml"


def load_defaults() -> dict[str, dict[str, Any]]:
    path = defaults_path()
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError) as error:
        cause = f"your default settings cannot be read: {error}"
        raise InputError(Fault(cause, file=str(path))) from None
    for key, table in tables.items():
        if not isinstance(table, dict):
            cause = "a setting belongs under its method's name, such as [sqp]"
            raise InputError(Fault(cause, (key,), str(path)))
    return tables


def save_defaults(method: str, settings: Mapping[str, int | float | str]) -> None:
    """Replace one method's defaults. With no settings, go back to the method's own."""
    import tomlkit

    path = defaults_path().resolve()
    try:
        tables = tomlkit.parse(path.read_text(encoding="utf-8-sig") if load_defaults() else "")
        tables[method] = dict(settings)
        if not settings:
            del tables[method]
        path.parent.mkdir(parents=True, exist_ok=True)
        SideFiles(path).replace(path.suffix, tomlkit.dumps(tables).encode())
    except OSError as error:
        cause = f"your default settings cannot be saved: {error.strerror}"
        raise InputError(Fault(cause, file=str(path))) from None
