"""What flies: the C core, its boards, its packets and a NumPy model of its laws."""

__all__: list[str] = []
