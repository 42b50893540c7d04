"""The control laws in NumPy: to read, to check the C core against, and to build your own controller on."""
