"""A problem as scaled numbers, and the check behind the verdict."""
