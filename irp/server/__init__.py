"""Serving the lessons: `app` with Voila, `lab` in JupyterLab. Only the commands are public."""
