"""What the figures of several lessons share."""
