"""What a draft is edited through, and what the templates make."""
