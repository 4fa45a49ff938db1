"""Each table, built once. The commands, the report and the screen only render them."""
