"""The batches for `max_batches`, and what a plan with any other costs at least."""

__all__: list[str] = []
