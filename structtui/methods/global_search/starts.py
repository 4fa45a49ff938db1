"""Where the next local search sets out: spread over the design space, or near the best design."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from structtui.arrays import Vector
from structtui.methods.shared.starts import NO_BOUND, spread_fractions, value_at
from structtui.model.protocol import Point
from structtui.model.scaled_model import ScaledModel

_BATCH = 64
_REACHES = (0.1, 0.3, 1.0)
"""Of a variable's size: how far a perturbation moves it, as a standard deviation."""


class Starts:
    """Seeded. The values are scaled, and a discrete one may lie between those allowed."""

    def __init__(self, model: ScaledModel, seed: int) -> None:
        self._model, self._random = model, np.random.default_rng(seed)
        self._fractions = self._sobol(seed)

    def spread(self, best: Point) -> Vector:
        return self._at(next(self._fractions), best)

    def perturbed(self, best: Point) -> Vector:
        """A few variables drawn afresh, or some or all of them shaken."""
        model, random, size = self._model, self._random, best.x.size
        chosen = random.permutation(size) < np.ceil(size ** random.uniform(0, 1.3) - 0.5)
        if random.random() < 0.5:
            return np.where(chosen, self._at(random.random(size), best), best.x)
        steps = random.choice(_REACHES) * random.standard_normal(size) * chosen
        sizes = np.maximum(np.abs(best.x), model.natural_sizes)
        sizes = np.minimum(sizes, (model.upper - model.lower) / 2)
        x = np.where(model.lower > 0, best.x * np.exp(steps), best.x + steps * sizes)
        # Reflected, or half of those on a bound would stay there.
        x = np.where(x < model.lower, 2 * model.lower - x, np.minimum(x, 2 * model.upper - x))
        return np.clip(x, model.lower, model.upper)

    def _at(self, fractions: Vector, best: Point) -> Vector:
        """An open side has no range, so the start, the best design and the constants take turns."""
        model = self._model
        natural = np.clip(0.0, model.lower, model.upper)
        natural = np.where(model.upper > 0, 1, -1) * np.maximum(model.natural_sizes, abs(natural))
        guide = (model.start.x, best.x, natural)[self._random.integers(3)] * model.scale
        variables = (
            replace(v, start=float(np.clip(near, v.lower, v.upper)))
            if max(-v.lower, v.upper) >= NO_BOUND
            else v
            for v, near in zip(model.variables, guide, strict=True)
        )
        return np.array(list(map(value_at, variables, fractions.tolist()))) / model.scale

    def _sobol(self, seed: int) -> Iterator[Vector]:
        for batch in count():
            yield from spread_fractions(_BATCH, self._model.scale.size, (seed << 20) + batch)
