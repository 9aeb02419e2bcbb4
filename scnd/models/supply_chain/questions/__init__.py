"""What a client asks once there is a plan: the saving against today, the next best designs, and hedging."""
