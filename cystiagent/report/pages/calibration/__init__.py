"""The page of a village's calibration."""
