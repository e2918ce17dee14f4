"""`nash`, `system-optimum` and shelter sizing, by learning (Flötteröd and Lämmel 2010)."""
