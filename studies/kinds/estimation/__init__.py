"""Estimation studies. Follow `read`, `views`, `summary`, `figures` and `report`."""
