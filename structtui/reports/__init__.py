"""Runs and analyses as text, JSON, CSV, HTML and charts."""
