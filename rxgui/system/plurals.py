"""Counts of things, in words."""


def counted(count: float, thing: str) -> str:
    """Such as "1 curve" or "2,000 releases"."""
    return f"1 {thing}" if count == 1 else f"{count:,.0f} {thing}s"
