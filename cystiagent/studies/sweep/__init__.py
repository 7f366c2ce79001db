"""The same scenarios under every combination of some values, as in BehaviorSpace."""
