"""Sheets that are cut in two or three guillotine stages. `search` lists the methods."""
