"""The master LP: its columns, cuts and branching rules, its simplex, and its duals."""

__all__: list[str] = []
