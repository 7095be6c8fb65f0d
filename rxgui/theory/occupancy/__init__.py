"""Receivers that fill up, solved step by step."""
