"""Nastran decks. Start at `deck.py`."""
