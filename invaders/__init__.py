"""Brain Invaders. The public Python API is `invaders.api`; every other module is internal."""

__version__ = "0.2.0"
