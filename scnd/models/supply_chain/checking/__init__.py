"""The parts of the plan checker. They share no code with the formulation."""
