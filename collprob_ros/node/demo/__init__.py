"""`collprob demo`: the real node, and a simulated vehicle that talks to it."""
