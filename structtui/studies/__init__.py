"""Many runs: races between methods, and sweeps."""
