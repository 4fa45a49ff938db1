"""The search for the best of all the local optima."""
