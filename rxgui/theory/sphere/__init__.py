"""One receiver in still, endless water, while no receptor fills."""
