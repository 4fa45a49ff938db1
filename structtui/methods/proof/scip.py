"""SCIP's own process: one task of JSON in, and a line of JSON out for each design and the bound.

Apart, SCIP can be ended at any instant, cannot write to the terminal, and takes nothing with it if
it crashes. This file is run as a script, and imports nothing of structtui.
"""

import json
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

_SETTINGS = {
    "limits/memory": 2000,
    "presolving/maxrounds": 20,  # it can go round for ever, gaining a little each time
    # By default a bound of zero is not widened for rounding, which has ruled out true optima.
    "constraints/nonlinear/varboundrelax": "b",
    "misc/catchctrlc": False,
    # Multiplying out a square would lose the digits of a small residual.
    "expr/pow/expandmaxexponent": 1,
}
_ENDS_WITH_A_BOUND = {"optimal", "infeasible", "gaplimit", "duallimit", "timelimit", "memlimit"}


def solve(task: dict[str, Any], report: Callable[[dict[str, Any]], None]) -> None:
    import pyscipopt as scip

    model = scip.Model()
    model.hideOutput()
    model.setParams(_SETTINGS | task["settings"])
    variables = _build(scip, model, task)
    model.setObjective(variables[task["objective"]])
    if task["cutoff"] is not None:
        model.setObjlimit(task["cutoff"])

    def found(*_: object) -> None:
        best = model.getBestSol()
        report({"values": [(node, model.getSolVal(best, v)) for node, v in variables.items()]})

    model.attachEventHandlerCallback(found, [scip.SCIP_EVENTTYPE.BESTSOLFOUND])
    began = time.process_time()
    timer = threading.Thread(target=_end_at, args=(model, began + task["seconds"]), daemon=True)
    timer.start()
    model.optimizeNogil()
    if model.getNSols():
        found()
    status = model.getStatus()
    bound = model.getDualbound() if status in _ENDS_WITH_A_BOUND else -math.inf
    if status == "infeasible" or model.isInfinity(abs(bound)):
        bound = math.inf if status == "infeasible" else -math.inf
    seconds = time.process_time() - began
    report({"bound": bound, "finished": status != "timelimit", "seconds": seconds})


def _end_at(model: Any, deadline: float) -> None:
    """In CPU time, so that a busy machine loses no proof. SCIP's own CPU clock slows it."""
    while (left := deadline - time.process_time()) > 0:
        time.sleep(max(left, 0.01))
    model.setParam("limits/time", 0.0)


def _build(scip: Any, model: Any, task: dict[str, Any]) -> dict[int, Any]:
    """Adds the rows, and gives the variables by node."""
    functions = {"exp": scip.exp, "log": scip.log, "sin": scip.sin, "cos": scip.cos, "abs": abs}
    general = scip.scip.buildGenExprObj  # polynomials would be multiplied out
    nodes: list[Any] = []
    variables = {}
    for operation, first, *rest in task["nodes"]:
        if operation == "variable":
            low, high = (end if math.isfinite(end) else None for end in (first, rest[0]))
            node = variables[len(nodes)] = model.addVar("", "I" if rest[1] else "C", low, high)
        elif operation == "sum":
            terms = [coefficient * nodes[each] for each, coefficient in rest]
            node = scip.quicksum(each for each in terms if isinstance(each, scip.Expr)) + first
            node = sum((each for each in terms if not isinstance(each, scip.Expr)), node)
        elif operation == "*":
            node = general(nodes[rest[0]]) * general(nodes[rest[1]])
        elif operation == "^":
            node = general(nodes[rest[0]]) ** first
        else:
            node = functions[operation](general(nodes[rest[0]]))
        nodes.append(node)
    for row, equal in task["rows"]:
        model.addCons(nodes[row] == 0 if equal else nodes[row] <= 0)
    return variables


def _end_with_the_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def main() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what SCIP prints by itself must not mix with the answers
    task = json.loads(sys.stdin.readline())
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    solve(task, lambda answer: print(json.dumps(answer), file=answers, flush=True))
    os._exit(0)  # freeing a large tree takes seconds


if __name__ == "__main__":
    main()
