"""One self-contained page on a run, to print and hand in. It loads nothing and runs nothing."""
