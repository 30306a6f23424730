"""The reproduction of the paper: data -> experiments -> findings -> tables, figures, page."""
