"""The problems: each turns an order into integers, finds first plans, and states itself to the engine."""
