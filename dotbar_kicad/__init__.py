"""LED meters on the LM3914, LM3915 and LM3916, from a recipe to a KiCad project."""

__version__ = "0.2.0"
