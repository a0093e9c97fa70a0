"""Real servers for the tests and benchmarks. Each binds loopback, and is ended by its process id."""
