"""Frozen types for the configuration, the input and the output. Internal: import `sparecast`."""
