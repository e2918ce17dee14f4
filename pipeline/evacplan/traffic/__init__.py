"""How traffic flows without SUMO: capacities, delays, the queue model and marginal costs."""
