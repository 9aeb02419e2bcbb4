"""A small, clean network of each model, for tests that spoil one table."""

PLANTS = {
    "settings": "setting,value; model,production_distribution",
    "sites": "site,role,opening_cost; North,plant,100; South,plant,100; Alden,customer,; Brook,customer,",
    "demand": "customer,quantity; Alden,100; Brook,50",
    "lanes": "origin,destination,unit_cost; North,Alden,1; North,Brook,5; South,Alden,6; South,Brook,2",
}
DEPOTS = PLANTS | {
    "settings": "setting,value; model,location_inventory",
    "sites": "site,role; North,warehouse; South,warehouse; Alden,customer; Brook,customer",
    "levels": "site,level,fixed_cost; North,one,100; South,one,100",
}
HUBS = {
    "settings": "setting,value; model,hub_routing",
    "sites": "site,role; H,hub; a,terminal; b,terminal; c,terminal",
    "levels": "site,level; H,one",
    "lanes": "origin,destination,time; a,H,1; H,b,2; H,c,2",
    "lane_levels": "level,fixed_cost; one,10",
    "shipments": "origin,destination,quantity; a,b,5; a,c,6",
}


def as_rows(tables):
    """For the writers in `saving`."""
    return {
        name: [[cell or None for cell in row.strip().split(",")] for row in text.split(";")]
        for name, text in tables.items()
        if text is not None
    }


def places(problems):
    return [(problem.table, problem.row, problem.column) for problem in problems]
