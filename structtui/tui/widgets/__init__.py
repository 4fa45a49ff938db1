"""Widgets that know nothing of problems or runs."""
