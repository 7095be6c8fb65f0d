"""How the signal of a single release strays from its mean: a covariance of three parts.

First comes the noise that there would be if every source sent a Poisson number of molecules. A
point source sends a fixed number, which takes some away. Layouts drawn anew add some.
"""
