"""Response studies. Follow `read`, `views`, `summary` (with its `answer`), `figures` and `report`.

The files named `claim_...` hold the sentences, tables and marks of the claims.
"""
