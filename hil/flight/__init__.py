"""The closed loop of plant and controller, and the packets that pass during it."""
