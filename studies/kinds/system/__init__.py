"""System studies. Follow `read`, `views`, `summary`, `figures` and `report`. `corrections` doubts old results.

The summary draws on `claim` for what is shown, `drivers` for what to improve, `variance` for what to test, and
`plan_findings` and `recommendation` for the plans. `conclusion` chooses its opening sentences.
"""
