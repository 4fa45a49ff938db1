"""The checker's messages speak of a file. In the editor, the same things are tables and cells."""

import re

_REWORDED = {
    r"give minimize = .* in \[objective\]": "type its formula in the Objective table",
    r"give units = \{.*\}": "set units.force and units.length in Defaults",
    r"give it here for every row, or on each row": "set it in Defaults, or on each row",
    r'\bgive (\w+) = "([^"]*)"': r"set \1 to \2",
    r"this must be a table of names and values": "give names and values, such as dead = 1.2",
    r"a list in square brackets, not a table": "a list with commas between",
    r'a list of words, as in \["one", "two"\]': "a list of words with commas between",
    r"a list of rows, each in braces, or the path of a CSV file": "rows; e opens the file",
    r'such as "(\w+)"': r"such as \1",
}


def in_editor_words(cause: str) -> str:
    for pattern, words in _REWORDED.items():
        cause = re.sub(pattern, words, cause)
    return cause
