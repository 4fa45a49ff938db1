"""Random convex problems whose one minimum is known by construction, in any units."""

import numpy as np

from tests.support import formula_problem

# Each is least, and level, at d = 0.
BOWLS = ("{d}^2", "{d}^2 + {d}^4", "exp({d}) - 1 - {d}", "sqrt(1 + {d}^2) - 1", "{d}^4")


class Convex:
    """At `optimum` the limits are met exactly and balance the objective, which is `least`."""

    def __init__(self, random):
        count = int(random.integers(2, 5))
        self.optimum = random.uniform(0.5, 3, count) * random.choice([-1, 1], count)
        self.least = float(random.choice([0, 1, -20]))
        self.normals = random.standard_normal((random.integers(0, count + 1), count))
        self.slopes = -random.uniform(0.3, 3, len(self.normals)) @ self.normals
        self.bowls = [random.choice(BOWLS, count) for _ in range(len(self.normals) + 1)]
        self.limits = random.choice([0.0, 1.0], len(self.normals))
        self.floored = (self.optimum > 0) & (random.random(count) < 0.5)

    def _text(self, slopes, bowls, units):
        offsets = [f"(x{i}/{unit!r} - {at!r})" for i, (unit, at) in enumerate(self._pairs(units))]
        parts = zip(slopes.tolist(), bowls, offsets, strict=True)
        return " + ".join(f"({slope!r})*{d} + ({bowl.format(d=d)})/2" for slope, bowl, d in parts)

    def _pairs(self, units):
        return zip(units.tolist(), self.optimum.tolist(), strict=True)

    def in_units(self, random, start, decades=6):
        """The problem with each variable, limit and the objective in a unit of its own."""
        units = 10 ** random.uniform(-decades, decades, self.optimum.size)
        factor, *factors = (10 ** random.uniform(-decades, decades, len(self.bowls))).tolist()
        rows = zip(self.normals, self.bowls[1:], self.limits.tolist(), factors, strict=True)
        constraints = [
            f"{size!r}*({limit} + {self._text(normal, bowls, units)}) <= {size * limit!r}"
            for normal, bowls, limit, size in rows
        ]
        variables = {
            f"x{i}": (abs(value) * unit, 0) if floored else value * unit
            for i, (value, unit, floored) in enumerate(
                zip(start.tolist(), units.tolist(), self.floored, strict=True)
            )
        }
        objective = f"{factor!r}*({self.least} + {self._text(self.slopes, self.bowls[0], units)})"
        return formula_problem(objective, variables, *constraints), units, factor

    def _value(self, slopes, bowls, design):
        d = design - self.optimum
        values = d**2, d**2 + d**4, np.expm1(d.clip(max=700)) - d, np.hypot(1, d) - 1, d**4
        return slopes @ d + sum(values[BOWLS.index(bowl)][i] for i, bowl in enumerate(bowls)) / 2

    def excess(self, design):
        """Of the objective over its least."""
        return self._value(self.slopes, self.bowls[0], design)

    def violation(self, design):
        rows = zip(self.normals, self.bowls[1:], strict=True)
        return max((self._value(normal, bowls, design) for normal, bowls in rows), default=0)

    def wild_start(self, random, decades):
        """Wrong by up to so many powers of ten, but short of where `exp` overflows."""
        start = self.optimum * 10 ** random.uniform(-decades, decades, self.optimum.size)
        start *= np.where(self.floored, 1, random.choice([-1, 1], start.size))
        steep = (np.array(self.bowls) == BOWLS[2]).any(axis=0)
        return np.where(steep, np.minimum(start, 60), start)
