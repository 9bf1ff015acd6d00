"""Find, run and watch FORM. Nothing here knows any physics."""
