"""Levels, resummation, verification and plots."""
