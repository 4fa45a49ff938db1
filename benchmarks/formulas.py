"""Formula problems of any size, as documents. Each is sparse, or has a few rows that are not."""

from typing import Any

Document = dict[str, Any]


def stepped_beam(count: int) -> Document:
    """Vanderplaats's cantilever, with a width and a depth for each segment, in N and cm.

    The tip's deflection is one row that holds every variable.
    """
    segments, load, modulus, span = count // 2, 50_000, 2e7, 500
    length, variables, constraints, sags = span / segments, {}, {}, []
    for i in range(segments):
        arm = span - i * length
        variables[f"b{i}"] = {"start": 5, "min": 0.1, "max": 100}
        variables[f"h{i}"] = {"start": 40, "min": 0.1, "max": 100}
        constraints[f"stress{i}"] = f"{6 * load * arm}/(b{i}*h{i}^2) <= 14000"
        constraints[f"aspect{i}"] = f"h{i} <= 20*b{i}"
        sags.append(f"{4 * load * (arm**3 - (arm - length) ** 3) / modulus}/(b{i}*h{i}^3)")
    constraints["tip"] = " + ".join(sags) + " <= 2.5"
    volume = f"{length}*(" + " + ".join(f"b{i}*h{i}" for i in range(segments)) + ")"
    return {"variables": variables, "objective": {"minimize": volume}, "constraints": constraints}


def hanging_chain(count: int) -> Document:
    """Equal links between two hooks one unit apart, with half as much again of chain."""
    joints = count // 2
    link = 1.5 / (joints + 1)
    xs, ys = (["0", *(f"{a}{i}" for i in range(joints)), end] for a, end in ("x1", "y0"))
    variables = {}
    for i in range(joints):
        along = (i + 1) / (joints + 1)
        variables |= {f"x{i}": along, f"y{i}": -2 * along * (1 - along)}
    constraints = {
        f"link{i}": f"({xs[i + 1]} - {xs[i]})^2 + ({ys[i + 1]} - {ys[i]})^2 == {link**2}"
        for i in range(joints + 1)
    }
    height = f"{link}*(" + " + ".join(ys[1:-1]) + ")"
    return {"variables": variables, "objective": {"minimize": height}, "constraints": constraints}


def rosenbrock_pairs(count: int) -> Document:
    """Rosenbrock's valley many times over, with no limit. Its least value is 0."""
    variables = {f"x{i}": 1.0 if i % 2 else -1.2 for i in range(count)}
    terms = (f"100*(x{i + 1} - x{i}^2)^2 + (1 - x{i})^2" for i in range(0, count, 2))
    return {"variables": variables, "objective": {"minimize": " + ".join(terms)}}
