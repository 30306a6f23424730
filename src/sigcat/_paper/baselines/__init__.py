"""The methods that K-SigCat is compared with. Each is a function `(table, k, seed) -> labels`."""
