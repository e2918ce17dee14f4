"""The tours of buses, vans and ambulances, and how many of them it takes."""
