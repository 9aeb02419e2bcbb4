"""What all methods share: limits, the best plan and bound so far, and a supervised process."""
