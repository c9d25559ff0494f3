"""The lemmas, the recursions and their fixed point. Nothing here draws a random number."""
