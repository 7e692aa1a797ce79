"""Signal processing shared by training and deployment."""
