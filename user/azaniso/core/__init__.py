"""Arrays, tables, units and errors, shared by every subject. Nothing here touches a file."""
