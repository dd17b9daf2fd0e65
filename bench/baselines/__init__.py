"""The same computations with general-purpose libraries. Nothing here imports simcore."""
