"""Receivers that do not fill up: molecules are independent, so their curves add."""
