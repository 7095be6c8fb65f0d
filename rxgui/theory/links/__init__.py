"""Error rates in theory."""
