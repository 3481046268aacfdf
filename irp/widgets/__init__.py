"""Live panels and exercises. A module for each lesson says which controls drive which figure."""
