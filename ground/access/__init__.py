"""When satellites see a region, and how much of it."""
