"""The second prediction: what happens if those involved brake."""
