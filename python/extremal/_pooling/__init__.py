"""Levels that borrow strength from the neighbours, across a network or a grid."""
