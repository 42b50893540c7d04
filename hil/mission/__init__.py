"""What the ground prepares before a flight: the plan, its uploads and the plan's own folder."""
