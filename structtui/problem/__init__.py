"""From a file or an edit to a checked, immutable Problem."""
