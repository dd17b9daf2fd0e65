"""Figures of a system study: the block `diagram`, what is `known` today, and the `plans`. `bars` is their toolkit."""
