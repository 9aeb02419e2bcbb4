-- Yen and Lin, Table 1: the range of the quantities varies. Printed rows are the paper's heuristic on its own
-- network. Ours are means over the instances with a plan, or the bound alone if none has one; the others are
-- counted as proven infeasible or as no plan found. Gaps are in percent. Gap is the paper's measure,
-- (plan - bound) / bound; proven gap is (plan - bound) / plan, with the method's own bound or the best of any.
SELECT * EXCLUDE (position)
FROM hub_routing_results(printed.hub_routing_traffic)
ORDER BY split_part(traffic, '~', 2)::INTEGER, position NULLS FIRST
