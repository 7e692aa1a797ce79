"""Our beat classifier with a user's own classes."""
