"""Monte Carlo campaigns: drawing cases, flying them on many workers, and what they show together."""
