"""The approximate LP, which gives bounds and plans for many sizes, and the swapping that finishes its dives."""
