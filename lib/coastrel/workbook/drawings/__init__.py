"""Sketches, sections and maps. They compute nothing."""
