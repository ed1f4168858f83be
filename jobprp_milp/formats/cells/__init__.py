"""Text, numbers, sheets and workbooks, however they were saved."""

__all__: list[str] = []
