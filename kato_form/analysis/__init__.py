"""Levels, resummation, exact series and plots."""
