"""Sequential studies, built on decision studies. Follow `read`, `views`, `summary`, `figures` and `report`."""
