"""Which parameters drive transmission, or the effect of an intervention."""
