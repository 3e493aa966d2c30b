"""Bytes to cells, cells to tables, and tables to an order or a plan."""
