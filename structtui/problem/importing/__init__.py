"""Other programs' models as problem documents. Start at `formats.py`."""
