"""What every layer uses and no student need read: checks of arguments, tables, and files written whole."""
