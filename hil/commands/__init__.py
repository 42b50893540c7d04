"""One module per command, holding a function of the same name. Each imports its work only when it runs."""
