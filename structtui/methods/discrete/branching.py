"""Branch and bound on continuous relaxations (Dakin, 1965), depth first.

A relaxation is solved only to a local optimum, which bounds nothing unless the problem is convex.
So this finds designs, and proves nothing.
"""

import numpy as np

from structtui.methods.discrete.incumbent import Incumbent, Stage
from structtui.model.protocol import Point


def branch_and_bound(best: Incumbent, root: Point, max_nodes: int) -> Stage[None]:
    model, choices = best.model, best.choices
    waiting = [(root, model.lower, model.upper)]
    nodes = 0
    while waiting and nodes < max_nodes:
        point, lower, upper = waiting.pop()
        if not point.feasible or point.f >= best.cutoff:
            continue
        below, above = np.transpose([choices.around(j, point.x[j]) for j in choices.discrete])
        x = point.x[choices.discrete]
        distances = np.where(below < above, np.minimum(x - below, above - x), 0)
        if not distances.any():
            yield from best.attempt(choices.rounded(point.x), "branch and bound", nodes=nodes)
            continue
        # Settling first what costs most to round makes the bounds rise soonest.
        slopes = np.abs(model.gradient(point)[choices.discrete])
        place = int(np.argmax(distances * (slopes + (1e-6 * slopes.max() or 1.0))))
        chosen = np.arange(point.x.size) == choices.discrete[place]
        halves = [
            (lower, np.where(chosen, below[place], upper)),
            (np.where(chosen, above[place], lower), upper),
        ]
        children = [(p, *half) for half in halves if (p := best.relaxation.within(point.x, *half))]
        waiting += sorted(children, key=lambda child: -child[0].f)
        nodes += len(halves)
