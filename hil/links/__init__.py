"""The ways to reach a controller: in this process, or over a serial link."""
