"""The exit statuses of every command."""

from enum import IntEnum


class Status(IntEnum):
    PASSED = 0
    FAILED = 1
    BAD_INPUT = 2
    LINK_FAILED = 3
    INTERRUPTED = 130
