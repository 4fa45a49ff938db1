"""The beam element, with the loads along it."""
