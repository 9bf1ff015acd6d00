"""The problem to solve, its blocks and its small denominators: physics, and no parsing."""
