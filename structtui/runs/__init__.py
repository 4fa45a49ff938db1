"""The driver, the solver's process, and sessions on disk."""
