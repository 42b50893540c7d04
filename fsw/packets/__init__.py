"""The packet table, and the codecs and the dictionary that come from it."""
