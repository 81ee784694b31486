"""Recipes for the core, and their run at one site."""
