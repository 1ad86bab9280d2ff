"""The failures that users are told about. Anything else is a bug."""


class DotbarError(Exception):
    """Its text is the whole message: the place, the cause and the cure."""

    exit_status = 1


class RecipeError(DotbarError):
    """The recipe cannot be read."""

    exit_status = 2


class Refusal(DotbarError):
    """The meter cannot be built as asked."""


class Infeasible(Exception):
    """A limit that a design ran into. The solver turns it into a Refusal that names a recipe that works."""

    def __init__(self, key: str, reason: str, other_key: str | None = None) -> None:
        super().__init__(reason)
        self.key = key
        self.reason = reason
        self.other_key = other_key  # in a conflict, or as much to blame
