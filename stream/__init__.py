"""Moving data: readers, replay, the store and the live service. Internal: import `sparecast`."""
