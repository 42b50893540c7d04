"""Inertia and modal frequencies, from what the ground receives."""
