"""Many orders to a cart: plans and bounds from walks. docs/walks.md explains them."""

__all__: list[str] = []
