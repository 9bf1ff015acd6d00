"""Operators and results as text, LaTeX, SymPy, Mathematica and FORM."""
