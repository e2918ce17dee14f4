"""Instance generators and exact yardsticks, for tests and benchmarks. No user's run needs them."""
