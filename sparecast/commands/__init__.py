"""The work of the commands. `sparecast.cli` holds their arguments."""
