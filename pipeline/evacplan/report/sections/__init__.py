"""One section of the report for each kind of decision, or of a method's diagnostics."""
