"""Nastran decks. Start at `account.py`, and then `deck.py`."""
