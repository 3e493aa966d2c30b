"""The approximate LP, which gives bounds and plans for orders of many sizes, and the swapping that finishes its dives."""
