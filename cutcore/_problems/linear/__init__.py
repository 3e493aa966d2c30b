"""Bars and rolls at least cost or trim. `entry` starts a search, and `search` says which methods run."""
