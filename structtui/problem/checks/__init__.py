"""The steps from a document to a checked problem."""
