"""How large an input may be. Each limit is far above real use, and docs/input.md lists them."""

MAX_ORDER = 1000
MAX_MODES = 100
MAX_DEGREE = 1000
MAX_EXPONENT = 10_000
MAX_NESTING = 60
MAX_DIGITS = 10_000
# It has to be factored.
MAX_ROOT_DIGITS = 200
MAX_MATRIX_SIZE = 2000
MAX_SPARSE_SIZE = 100_000
MAX_EXPRESSION_LENGTH = 2_000_000
# The numbers, names and signs that all the sums over an index write out, together.
MAX_SUMMED_TOKENS = 1_000_000
MAX_INDEX = 1_000_000
MAX_SYSTEM_FILE_BYTES = 20_000_000
MAX_FORCE_FIELD_BYTES = 500_000_000
# The terms of one power or function, multiplied out.
MAX_TERMS = 100_000
# Products of two terms, in one whole expression.
MAX_PRODUCTS = 10_000_000
MAX_WICK_TERMS = 5_000_000
