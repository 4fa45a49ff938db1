"""BLAS gets one thread unless the user's environment says otherwise.

The matrices here are too small or too sparse to repay more, idle threads spin on the cores that
the screen and other runs need, and one thread makes a run repeat bit for bit.
"""

import os

_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def solver_environment() -> dict[str, str]:
    return dict.fromkeys(_THREAD_COUNTS, os.environ.get("OMP_NUM_THREADS", "1")) | dict(os.environ)


def limit_blas_threads() -> None:
    """For this process. It takes effect only before numpy is imported."""
    os.environ.update(solver_environment())
