"""Grouping searches on plain arrays. They see a batch's cost only as a compiled function."""

__all__: list[str] = []
