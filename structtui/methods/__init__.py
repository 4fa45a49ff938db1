"""The optimisation methods, and the searches and subproblems that they share."""
