"""Live panels and exercises. A module for each lesson says which controls drive which figure."""

from irp._support.moved import keep_importable

keep_importable(__name__, controls="kit.controls", exercises="kit.exercises", panel="kit.panel")
