"""Live panels and exercises. Each lesson has one module here, which says which controls drive which figure."""
