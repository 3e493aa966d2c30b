"""A label for each piece and each kept offcut: as a page to print, as a table, and in ZPL for label printers."""
