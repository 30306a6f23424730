"""The protocol's experiments. Each takes one data set and returns its runs as a tidy table."""
