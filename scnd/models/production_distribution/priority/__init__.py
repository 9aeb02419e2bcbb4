"""What the paper's three metaheuristics share: the priority encoding, its decoding, and its operators."""
