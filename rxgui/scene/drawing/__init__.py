"""The PyVista actors that draw the parts."""
