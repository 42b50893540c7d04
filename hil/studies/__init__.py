"""Results that need no closed loop: access, retasking and free motion."""
