"""Orders in which the length of a run matters: for a rule, for the saw's cycles, or for a price on each setting."""
