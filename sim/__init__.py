"""The world: time, frames, orbit, field, the spacecraft and its plant."""

__all__: list[str] = []
