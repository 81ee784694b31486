"""Flood frequency by Bulletin 17C, the procedure of the US federal agencies."""
