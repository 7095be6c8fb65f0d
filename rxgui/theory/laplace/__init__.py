"""Receivers that do not fill up, solved in the Laplace domain."""
