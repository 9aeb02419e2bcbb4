-- Table 1: the range of the quantities varies.
-- Printed rows are the paper's heuristic on its own network. Ours are means over generated layouts that have a plan,
-- and every row uses the same layouts. Calibrated rows have a cost exponent of 0.85, fitted, in place of 0.7. Above
-- the bound is the paper's gap, (plan - bound) / bound. Proven gap is (plan - bound) / plan, with the best bound of
-- any method. A time limit stopped a run marked †.
FROM hub_routing_layout(answer)
