"""Lesson 8's machinery: an uploaded list, the choices made for it, and the panel that plans it."""
