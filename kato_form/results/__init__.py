"""The result, its file format and its exports."""
