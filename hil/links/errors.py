"""What a user is told when a link or a board fails."""


class LinkError(Exception):
    """The controller cannot be reached, or has stopped answering. The message is a whole sentence."""
