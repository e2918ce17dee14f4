"""What is measured of a plan: metrics, tables, orders, the lower bound and disruptions."""
