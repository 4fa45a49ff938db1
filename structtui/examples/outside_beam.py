"""A stand-in for your own analysis program: a stepped cantilever under a tip load.

Run as `python outside_beam.py INPUT OUTPUT`. It needs nothing but Python.
"""

import json
import sys
from pathlib import Path


def analyse(given: dict[str, float]) -> dict[str, float]:
    depths = [given["h1"], given["h2"], given["h3"]]
    width, load, length = given["b"], given["P"], given["L"]
    step = length / len(depths)
    results = {"mass": given["density"] * width * step * sum(depths), "deflection": 0.0}
    for index, depth in enumerate(depths):
        far, near = length - index * step, length - (index + 1) * step
        inertia = width * depth**3 / 12
        results[f"stress{index + 1}"] = load * far * depth / 2 / inertia
        # The unit-load integral of P x^2 / (E I) over this step, with x measured from the tip.
        results["deflection"] += load * (far**3 - near**3) / (3 * given["E"] * inertia)
    return results


if __name__ == "__main__":
    input_file, output_file = map(Path, sys.argv[1:])
    output_file.write_text(json.dumps(analyse(json.loads(input_file.read_text()))))
