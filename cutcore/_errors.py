"""The errors that bad input raises."""


class _InputError(ValueError):
    def __init__(self, reason: str, field: str = "") -> None:
        super().__init__(reason, field)
        self.reason = reason
        """What is wrong."""
        self.field = field
        """Where, as a path such as `items[2].length`; empty if no one field is at fault."""

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}" if self.field else self.reason


class OrderError(_InputError):
    """An order, or an option of the solve, is malformed or passes a limit."""


class PlanError(_InputError):
    """A plan is malformed, cannot be cut, or does not meet its order."""
