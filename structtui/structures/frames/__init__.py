"""Plane frames: members, their loads and sections, and the steel design codes."""
