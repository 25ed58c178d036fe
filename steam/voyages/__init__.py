"""What ships emit on each call and voyage, and whether that is domestic or international."""
