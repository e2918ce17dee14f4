"""`evacplan init`: a first scenario for a map and a zone."""
