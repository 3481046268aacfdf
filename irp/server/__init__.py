"""Serving the lessons: `app` with Voila, `lab` in JupyterLab. The commands are public; these modules are not."""
