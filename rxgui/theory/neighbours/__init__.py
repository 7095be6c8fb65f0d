"""Several cells, a floor, and cells that secrete, while no receptor fills."""
