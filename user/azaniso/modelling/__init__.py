"""Synthetic data from exact kinematics."""
