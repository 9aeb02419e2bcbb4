"""The `rates` table, which makes lanes from the distances between sites."""

from scnd.tables.schema import Key, Number, Table, limit

SPEED = Number("speed", "Distance per time unit, which gives lanes their times.", default=None, strict=True)


def rates_table(
    lanes: tuple[tuple[str, str], ...], *keys: Key, cost: str = "Cost of moving one unit one km."
) -> Table:
    origins, destinations = (tuple(dict.fromkeys(roles)) for roles in zip(*lanes, strict=True))
    return Table(
        "rates",
        "Makes a lane between each two sites of these roles, from their coordinates.",
        (
            Key("origin_role", "role", "The role of the sites where the lanes start.", roles=origins),
            Key(
                "destination_role",
                "role",
                "The role of the sites where they end.",
                roles=destinations,
                lane_from="origin_role",
            ),
            *keys,
        ),
        (Number("cost_per_distance", cost), limit("max_distance", "No longer lane is made. In km.")),
        makes_lanes=True,
    )
