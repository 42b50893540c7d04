"""What a flight leaves on disk, and the ways to read it."""
