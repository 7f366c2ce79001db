"""BehaviorSpace files: reading them, comparing with them, and writing them."""
