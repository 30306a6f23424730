"""The methods that K-SigCat is compared with. `methods.py` lists them."""
