"""Natural frequencies and critical load factors, which are one eigenproblem."""
