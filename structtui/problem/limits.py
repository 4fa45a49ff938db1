"""How large a problem may be. Each limit is far above real use, and keeps a refusal quick."""

FILE_BYTES = 64_000_000
ROWS = 1_000_000
COLUMNS = 500
FORMULA_LENGTH = 200_000
FORMULA_NESTING = 1_000
KEY_NESTING = 32
FAULTS_LISTED = 100
