"""The screens that compare, sweep and export."""
