"""The searches and models that several methods use."""
