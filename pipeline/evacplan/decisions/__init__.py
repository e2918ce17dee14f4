"""What any planner can decide: shelters, departure times, orders and lanes."""
