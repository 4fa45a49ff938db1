"""The linear and quadratic programs that methods solve at each step."""
