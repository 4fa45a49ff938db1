"""The search over whole numbers, lists of values and catalogues."""
