"""Tables whose rows each belong to a village: what those of villages and of surveys share."""
