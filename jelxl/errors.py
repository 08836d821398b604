"""The two errors that callers handle."""


class InputError(ValueError):
    """An input is missing, unreadable or out of range."""


class NoSolution(ValueError):
    """The inputs are sound but have no optimum. `status` says why."""

    def __init__(self, message: str, status: str = "infeasible") -> None:
        super().__init__(message)
        self.status = status
