"""The documents that the templates make. All are in steel."""
