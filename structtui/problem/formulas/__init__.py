"""The formula language: tokens, parser and operations."""
