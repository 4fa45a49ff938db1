"""Pictures of runs and structures, for a terminal and as SVG. Nothing here imports Textual."""
