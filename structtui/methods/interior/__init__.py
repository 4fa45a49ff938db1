"""An interior-point method for trusses of thousands of members."""
