"""Users' files in, tables and annotations out."""
