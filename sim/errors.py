"""What a user is told when an input cannot be used."""


class InputError(Exception):
    """Bad or infeasible input. The message is a whole sentence that names the place and the cause."""


class InputWarning(UserWarning):
    """Input that can be used, but that the user should know more about."""
