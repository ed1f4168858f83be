"""Campaigns: instances × methods × seeds, on local processes or a Dask cluster."""

__all__: list[str] = []
