"""Pixel art: sprites, skies, the battlefield and its effects. Start with `battlefield`."""
