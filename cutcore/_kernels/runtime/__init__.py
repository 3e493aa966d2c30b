"""How a kernel gets from its source to machine code in this process. No algorithm lives here."""
