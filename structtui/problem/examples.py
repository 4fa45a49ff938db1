"""The bundled problem files. Listing them imports nothing heavy."""

import re
import tomllib
from pathlib import Path

from structtui.errors import InputError, suggestion
from structtui.problem.files.decoding import decode

_FOLDER = Path(__file__).parent.parent / "examples"
_TITLE = re.compile(r"^[ \t]*title[ \t]*=.*", re.MULTILINE)
_HEAD_BYTES = 16_384


def examples() -> dict[str, Path]:
    """By name, in order, with `smith-9` before `smith-16`."""
    paths = sorted(
        _FOLDER.glob("*.toml"),
        key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(4), path.stem),
    )
    return {path.stem: path for path in paths}


def is_example(file: Path) -> bool:
    return file.resolve().parent == _FOLDER.resolve()


def find_problem(source: str | Path) -> Path:
    """The file that a path or an example's name stands for. A file here beats an example."""
    path, bundled = Path(source), examples()
    try:
        for candidate in (path, Path(f"{source}.toml")):
            if candidate.exists() and not candidate.is_dir():
                return candidate
        if str(source) in bundled:
            return bundled[str(source)]
        if path.is_dir():
            raise InputError(f"'{source}' is a folder, not a problem file")
        nearby = [str(other) for other in path.parent.glob("*.toml")]
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read '{source}': {error}") from None
    hint = suggestion(str(source), [*nearby, *bundled])
    raise InputError(f"there is no file or example named '{source}'{hint}")


def title_of(path: Path) -> str:
    """The title, from the head of the file alone. Empty if it has none or cannot be read."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        line = _TITLE.search(decode(head, partial=True).text)
        return str(tomllib.loads(line[0])["title"]) if line else ""
    except (OSError, ValueError, RecursionError):
        return ""
