"""Response studies. Follow `read`, `views`, `summary` (with its `answer`), `figures` and `report`."""
