"""The finite elements: bars, beams and triangles."""
