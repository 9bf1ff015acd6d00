"""Job scripts and schedulers."""
