"""Expressions, files, matrices and force fields, turned into one validated System."""
