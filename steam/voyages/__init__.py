"""Port calls and voyages from AIS, and whether a voyage is domestic or international."""
