"""Tables laid out for people to read."""
