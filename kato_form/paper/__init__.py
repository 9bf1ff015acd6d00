"""The paper, recomputed: its printed formulas and its Figure 1."""
