"""Bounds on the objective of a problem of formulas, from SCIP's spatial branch and bound."""
