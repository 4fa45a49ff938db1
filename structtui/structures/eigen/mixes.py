"""Which mixes of modes are rows of a limit on a frequency or on the critical factor.

A limit on mode k asks that no mix of it with higher modes vibrates more slowly, or buckles sooner.
Where eigenvalues are apart, the row of mode k says it all. Where they meet, each has a kink, and
which mix is worst depends on the change of design. So a limit also has rows for a fan of mixes with
the next two. None of these exceeds the row of mode k, but their slopes fence the kink in.
"""

from collections.abc import Sequence

import numpy as np

from structtui.arrays import Mask, Matrix, Vector

WIDEST_MIX = 3
_CLOSE = 0.05
"""Eigenvalues within this share of each other may meet within one step of a method."""
_IN_PLANE, _IN_SPACE = 8, 32


class Fan:
    """The rows of the limit on one mode, as unit vectors over it and the modes above it."""

    def __init__(self, mode: int, required: Sequence[float], mode_count: int) -> None:
        self.mode, self.required = mode, required[mode]
        # A mode that must be well above this limit cannot meet this mode while it governs.
        self.width = sum(
            max(required[mode : other + 1]) ** 2 <= self.required**2 * (1 + _CLOSE)
            for other in range(mode, min(mode + WIDEST_MIX, mode_count))
        )
        self.mixes = np.vstack(_directions()[: self.width])[:, : self.width]

    def at(self, eigenvalues: Vector, bearings: Matrix) -> tuple[Matrix, Mask]:
        """The rows as mixes of all the modes, and which modes can turn into each other.

        The shapes of close modes swap and spin with the least change of design, but the space that
        they span does not. Mixes are measured from fixed directions in that space, on which the
        shapes have these `bearings`, so that a row stays one smooth function from design to design.
        """
        window = slice(self.mode, self.mode + self.width)
        mixes = np.zeros((len(self.mixes), eigenvalues.size))
        mixes[:, window] = self.mixes
        close = np.zeros(eigenvalues.size, dtype=bool)
        close[window] = eigenvalues[window] * (1 + _CLOSE) > eigenvalues[self.mode]
        if close.sum() > 1:
            left, _, right = np.linalg.svd(bearings[close, : close.sum()])
            mixes[1:, close] = mixes[1:, close] @ (left @ right).T
        return mixes, close


def _directions() -> list[Matrix]:
    """The mode itself; mixes of two, around a half circle; of three, spiralling up a hemisphere."""
    angles = (np.arange(_IN_PLANE) + 0.5) * np.pi / _IN_PLANE
    heights = (np.arange(_IN_SPACE) + 0.5) / _IN_SPACE
    turns, radii = np.arange(_IN_SPACE) * np.pi * (3 - 5**0.5), np.sqrt(1 - heights**2)
    return [
        np.eye(1, WIDEST_MIX),
        np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]),
        np.column_stack([radii * np.cos(turns), radii * np.sin(turns), heights]),
    ]
