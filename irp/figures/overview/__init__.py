"""Figures that span the lessons: the dashboard, and the thesis's numbered figures."""
