-- How much of the demand is served, and from how far. Distance is that of the last leg to the customer: the lane's own
-- in supply_chain, else kilometres for latitude and longitude, or the unit of x and y. Time is that of a shipment's
-- whole route. Both are means weighted by quantity. With outcomes, quantities are expected ones.
WITH service AS (FROM study_service())
SELECT
    own.scenario,
    own.status,
    own.demand,
    own.served,
    own.served_percent,
    own.served_percent - base.served_percent AS served_percent_difference,
    own.mean_distance,
    own.mean_distance - base.mean_distance AS distance_difference,
    own.mean_time,
    own.mean_time - base.mean_time AS time_difference
FROM service AS own
LEFT JOIN service AS base ON base.is_baseline AND NOT own.is_baseline
ORDER BY own.position
