"""The page that says which of the paper's claims reproduce."""
