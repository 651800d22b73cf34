"""The suite inside a Madagascar installation, and its examples."""
