"""Where the receptors are in a release, and until when each is taken."""
