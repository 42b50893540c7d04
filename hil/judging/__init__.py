"""From a flight's true state to its metrics, and from those to a verdict."""
