"""The order in which each machine runs its patterns. Start at `search.py`."""
