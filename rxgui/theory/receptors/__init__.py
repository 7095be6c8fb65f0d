"""A finite number of receptors, as a surface with other rates."""
