"""The people under the caps, as the window sees them."""
