"""The ways in which a molecule gets from one contact to the next."""
