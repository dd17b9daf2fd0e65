"""System studies. Follow `read`, `views`, `summary`, `figures` and `report`. `corrections` doubts old results."""
