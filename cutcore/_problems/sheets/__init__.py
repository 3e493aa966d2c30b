"""Sheets cut in two stages."""
