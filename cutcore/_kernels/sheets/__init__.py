"""Kernels for sheets: the rules of a strip, the pricing of whole sheets, and the repacking of a plan."""
