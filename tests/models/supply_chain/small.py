"""Tiny networks whose optima can be worked out by hand."""

# A is the cheap way to serve C, and B the dear one: 10 in all.
DEPOTS = {
    "sites": "site,role; A,warehouse; B,warehouse; C,customer",
    "demand": "customer,quantity; C,10",
    "lanes": "origin,destination,unit_cost,distance,time; A,C,1,30,3; B,C,3,10,1",
}
TWO_PERIODS = DEPOTS | {"demand": "customer,period,quantity; C,1,10; C,2,10"}  # 20
TWO_PRODUCTS = DEPOTS | {"demand": "customer,product,quantity; C,p,10; C,q,10"}  # 20

# A unit of p takes two of m. S and P are the cheap supplier and plant: 10 x (2 x 1 + 1) = 30.
CHAIN = {
    "sites": "site,role; S,supplier; T,supplier; P,plant; Q,plant; C,customer",
    "bom": "product,material,quantity; p,m,2",
    "supply": "supplier,price; S,1; T,2",
    "production": "site,unit_cost; P,1; Q,4",
    "demand": "customer,product,quantity; C,p,10",
    "lanes": "origin,destination; S,P; S,Q; T,P; T,Q; P,C; Q,C",
}

# It pays to make all in period 1 and keep half: 20 + 10.
SEASON = {
    "sites": "site,role; P,plant; C,customer",
    "production": "site,period,unit_cost; P,1,1; P,2,5",
    "storage": "site,holding_cost; P,1",
    "demand": "customer,period,quantity; C,1,10; C,2,10",
    "lanes": "origin,destination; P,C",
}

# X is both a warehouse and a customer.
CITY = {
    "sites": "site,role; P,plant; X,warehouse; X,customer",
    "demand": "customer,quantity; X,10",
    "lanes": "origin,destination,destination_role,unit_cost; P,X,,1; X,X,,1; P,X,customer,5",
}

# Goods can go round between A and B. In the next two, a minimum makes more move than anybody wants.
LOOP = {
    "sites": "site,role; S,supplier; A,warehouse; B,warehouse; C,customer",
    "demand": "customer,quantity; C,10",
    "lanes": "origin,destination,unit_cost; S,A,0; A,B,1; B,A,1; A,C,1",
}
CIRCLE = LOOP | {
    "sites": "site,role,status,min_throughput; S,supplier,,; A,warehouse,,; "
    "B,warehouse,open,500; C,customer,,"
}
LOT = SEASON | {"production": "site,period,unit_cost,min_quantity; P,1,1,500"}


def depots(columns, a="", b=""):
    """The `sites` of DEPOTS with more columns."""
    blank = "," * columns.count(",")
    return f"site,role,{columns}; A,warehouse,{a or blank}; B,warehouse,{b or blank}; C,customer,{blank}"


def limit(**row):
    return f"limit,{','.join(row)}; rule,{','.join(map(str, row.values()))}"


def settings(**values):
    return "; ".join(["setting,value", *(f"{name},{value}" for name, value in values.items())])
