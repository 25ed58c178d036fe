"""Port calls, as they show in the tracks."""
