"""Steel design codes: member checks from forces and a section."""
