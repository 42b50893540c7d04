"""The serial link's part of the table: what a frame holds, between the bench and a board."""

from enum import IntEnum

from fsw.packets.layout import Field, Record

PROTOCOL_VERSION = 1
# Head, body and CRC-32, before COBS.
MOST_FRAME_BYTES = 512


class Kind(IntEnum):
    """Requests go to the board. The kinds from 128 up are its answers."""

    HELLO = 1
    STEP = 2
    COMMAND = 3
    POLL = 4
    RESET = 5
    HANG = 6
    WELCOME = 129
    STEPPED = 130
    TELEMETRY = 131
    DAMAGED = 132
    STRANGER = 133


# The head, the two handshake kinds and the first byte of their bodies are the same in every protocol version.
HEAD = Record("head", (Field("kind", "u8", "What follows"), Field("sequence", "u16", "An answer repeats it")))
HELLO = Record(
    "hello", (Field("version", "u8", "The bench's protocol"), Field("restart", "u8", "1 starts the core afresh"))
)
WELCOME = Record(
    "welcome",
    (
        Field("version", "u8", "The board's protocol"),
        Field("build", "u32", "Identifies the core's source; 0 if it is not known"),
        Field("plan_capacity", "u16", "Pieces"),
        Field("timer_hz", "u32", "Of the timer that times a step"),
        Field("by_watchdog", "u8", "1 if the watchdog caused the last reset"),
        Field("parameter_loads", "u32", "0 while the parameters are those of power-on"),
        Field("frames_dropped", "u32", "Damaged frames since the core started"),
        Field("stack_bytes", "u32", "Deepest use of the stack; 0 if it is not measured"),
        Field("name", "u8", "The board's, in ASCII, padded with zeros", 16),
    ),
)
STEPPED = Record("stepped", (Field("tick", "u32", "The tick that ran"), Field("timer_counts", "u32", "Its duration")))
