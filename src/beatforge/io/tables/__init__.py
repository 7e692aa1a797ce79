"""Working out what a table of samples holds, whatever device wrote it."""
