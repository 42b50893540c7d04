"""Gains and margins of the attitude loop."""
