"""Workers on real servers that are killed, paused and restarted, and the results that must survive it."""
