"""Who goes where and by which road: shelter allocation and route choice."""
