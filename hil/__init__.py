"""The bench: scenarios, the closed loop, links, records, metrics, campaigns and reports."""

__all__: list[str] = []
