"""Our own files: instances and plans as JSON, layouts as TOML."""

__all__: list[str] = []
