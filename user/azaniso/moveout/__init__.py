"""Effective parameters from moveout, and its removal from gathers."""
