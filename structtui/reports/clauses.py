"""What each clause of a member check guards against, in a few plain words."""

_CLAUSES_BY_WORDS = {
    "tension": ("D2-1", "6.5", "ft/(0.6 Fy)"),
    "buckling": ("E3-1", "E5", "6.46", "fa/Fa"),
    "torsional buckling": ("E4-1",),
    "bending": ("6.12",),
    "bending with shear": ("6.30",),
    "bending about both axes": ("6.41",),
    "lateral-torsional buckling": ("6.54",),
    "bending with axial force": (
        *("H1-1a", "H1-1b", "6.31", "6.42", "6.44"),
        *("fa/Fa + fb/Fb", "fa/(0.6 Fy) + fb/Fb", "ft/(0.6 Fy) + fb/Fb"),
    ),
    "bending with buckling": ("6.61", "6.62", "fa/Fa + Cm fb/((1 - fa/F'e) Fb)"),
    "shear": ("G2-1", "G4-1", "G5-1", "G6-1", "6.17"),
    "shear buckling": ("6.2.6(6)",),
    "slenderness": ("KL/r <= 200",),
    "stress": ("N/A + M/S", "von Mises"),
}
_WORDS = {clause: words for words, clauses in _CLAUSES_BY_WORDS.items() for clause in clauses}


def clause_words(clause: str) -> str:
    """Such as `buckling` for `6.46`. Most clauses that are not listed are words already."""
    return _WORDS.get(clause, clause)


def clause_in_full(clause: str) -> str:
    """Such as `buckling (6.46)`."""
    return f"{_WORDS[clause]} ({clause})" if clause in _WORDS else clause
