"""A simulated fleet to try Sparecast on."""
