"""The check behind `optimal`."""
