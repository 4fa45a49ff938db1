"""Newton's equations with the displacements as unknowns, which are as sparse as the structure."""
