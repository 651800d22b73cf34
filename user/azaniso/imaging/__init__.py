"""Kirchhoff depth migration, and coherence of the image."""
