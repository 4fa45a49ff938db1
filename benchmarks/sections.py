"""Choosing sections, beside another checkout such as the first release: `sections [CHECKOUT]`."""

import json
import os
import subprocess
import sys
from copy import deepcopy
from pathlib import Path

from structtui.problem.editing.documents import Document
from structtui.problem.editing.templates import TEMPLATES
from structtui.problem.load import load_problem

_HERE = Path(__file__).parent.parent
_SOLVE = """
import json, sys, time, structtui
problem = structtui.build(json.load(sys.stdin))
structtui.solve("cofer-1")  # so that no import is timed
began = time.process_time()
result = structtui.solve(problem)
print(f"{time.process_time() - began:.1f} s, {result.objective:.5g}")
"""
_OLD_RULES = {"stability": "first-order", "rules": "format-1"}


def solved(document: Document, checkout: Path = _HERE) -> str:
    """The processor's time and the weight."""
    settings = {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", _SOLVE],
        input=json.dumps(document),
        cwd=checkout,
        env=os.environ | settings,
        text=True,
    ).strip()


def main() -> None:
    other = [Path(sys.argv[1]).resolve()] if sys.argv[1:] else []
    frames = {"portal": TEMPLATES["portal"].document()}
    for bays, storeys in ((3, 10), (3, 16), (4, 24)):
        made = TEMPLATES["multi-storey"].document({"bays": bays, "storeys": storeys})
        frames[f"{bays} bays, {storeys} storeys"] = made
    frames["pezeshk-two-bay"] = deepcopy(load_problem("pezeshk-two-bay").document)
    headings = ["frame", *["the other checkout"] * len(other), "first order", "direct analysis"]
    print("|", " | ".join(headings), "|\n" + "|---" * len(headings) + "|")
    for name, document in frames.items():
        document["frame"]["units"].pop("weight", None)  # The first release has no such key.
        old = document | {"frame": document["frame"] | _OLD_RULES}
        cells = [*(solved(document, each) for each in other), solved(old), solved(document)]
        print("|", " | ".join([name, *cells]), "|", flush=True)
    for name in ("roof-truss-tubes", "space-frame"):
        print(f"{name}: {solved(load_problem(name).document)}", flush=True)


if __name__ == "__main__":
    main()
