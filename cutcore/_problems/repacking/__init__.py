"""Ruin and recreate on the plans of bars and sheets, to lower their cost or to gather their offcuts."""
