-- The rows of plan.flows that leave a site of one of the `roles`, a list.
CREATE TEMP MACRO flows_from(roles) AS TABLE
SELECT flows.*
FROM plan.flows
JOIN runs USING (run)
JOIN network.sites USING (instance)
WHERE site = origin AND list_contains(roles, role)
