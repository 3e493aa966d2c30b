"""Plans under a cap on open stacks, for bars and sheets."""
