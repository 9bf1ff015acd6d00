"""Work folders, and jobs under Slurm or PBS."""
