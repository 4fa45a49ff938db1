"""EN 1993-1-1:2005, with its recommended values: γM0 = γM1 = 1, and no national annex."""
