"""Exact coefficients: their arithmetic, their values and their spelling."""
