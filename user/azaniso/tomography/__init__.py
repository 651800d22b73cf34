"""Reflection tomography for tilted orthorhombic models."""
