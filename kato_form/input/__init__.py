"""Expressions, system files, SymPy, matrices and force fields, read into one checked System."""
