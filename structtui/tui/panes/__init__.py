"""The numbered panes of the workbench, one file each."""
