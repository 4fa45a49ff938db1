"""Runs and analyses as tables, and as text, JSON, CSV and HTML."""
