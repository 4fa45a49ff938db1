"""Natural frequencies of trusses."""
