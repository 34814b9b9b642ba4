"""Choosing a reference among the inputs, or building one from them."""
