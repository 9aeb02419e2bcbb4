-- Table 2: percent above the optimum, or above the best plan of any method where Table 1 shows none proven.
-- The heuristics all run to the same time limit. figure_4 is the paper's loop alone, ga is an ordinary genetic
-- algorithm that the paper does not have, and our hlrga joins the two. Printed figures are for the paper's own
-- networks, and its average is over all its classes. A time limit stopped a run of auto marked †.
FROM production_distribution_layout(answer)
