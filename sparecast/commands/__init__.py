"""The work of each command, a module each. `sparecast.cli` holds their arguments."""
