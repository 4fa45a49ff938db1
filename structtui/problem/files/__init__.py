"""Problem files and table files, read however they were saved and written back alike."""
