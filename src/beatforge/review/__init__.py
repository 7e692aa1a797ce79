"""`beatforge review`: a local page on which a person corrects an analysis."""
