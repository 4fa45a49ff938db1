"""The pictures of pane 4."""
