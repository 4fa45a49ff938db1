"""Trusses, frames and plates: their responses and limits, with exact derivatives."""
