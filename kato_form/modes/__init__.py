"""The kinds of mode, one in each file, and the space that a tuple of them spans."""
