"""Orthorhombic layers fitted straight to angle gathers, from all of their reflections."""
