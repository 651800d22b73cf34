"""Rays in smooth gridded models, and the surveys made from them."""
