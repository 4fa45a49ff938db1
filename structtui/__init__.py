"""A terminal workbench for engineering design optimisation.

The names below are the whole Python API. Each is imported on first use, so that the command
starts at once.
"""

# ruff: noqa: F403, F405
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from structtui.api.solving import *

__all__ = [
    "InputError",
    "Iteration",
    "Minimum",
    "Problem",
    "Result",
    "build",
    "events",
    "load",
    "minimize",
    "open_session",
    "restart",
    "solve",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'structtui' has no attribute '{name}'")
    return getattr(import_module("structtui.api.solving"), name)


def __dir__() -> list[str]:
    return __all__
