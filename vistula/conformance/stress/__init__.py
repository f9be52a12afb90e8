"""`vistula conformance stress`: a member's algorithm in disorderly markets."""
