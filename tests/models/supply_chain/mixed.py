"""Seeded small networks that mix every feature of the model. Most have a plan, and some have none."""

import random
from collections import defaultdict

import polars as pl


def mixed_tables(seed):
    """A dict of data frames for `scnd.load`. Every solver proves its optimum within seconds."""
    draw = _Draw(seed)
    for step in (draw.time, draw.sites, draw.goods, draw.demand, draw.rates, draw.lanes, draw.limits):
        step()
    return {
        table: pl.DataFrame(rows, infer_schema_length=None).select(pl.all().cast(pl.String))
        for table, rows in draw.rows.items()
    }


class _Draw(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.rows = defaultdict(list)
        self.add("settings", setting="model", value="supply_chain")

    def add(self, table, **row):
        self.rows[table].append({column: value for column, value in row.items() if value is not None})

    def chance(self, share):
        return self.random() < share

    def maybe(self, share, low, high):
        return round(self.uniform(low, high), 2) if self.chance(share) else None

    def one_of(self, share, *values):
        return self.choice(values) if self.chance(share) else None

    def names(self, prefix, *counts):
        return [f"{prefix}{number + 1}" for number in range(self.choice(counts))]

    def time(self):
        self.periods, self.outcomes = self.names("", 1, 2, 2, 3), self.names("future", 0, 0, 0, 2)
        for period in self.periods:
            self.add("periods", period=period)
        for outcome, probability in zip(self.outcomes, (0.7, 0.3), strict=False):
            self.add("outcomes", outcome=outcome, probability=probability)
        for setting, value in (
            ("discount_rate", self.one_of(0.4, "0.1")),
            ("site_changes", self.one_of(0.35, "any")),
            ("single_source", self.one_of(0.25, "product", "customer")),
            ("carbon_price", self.one_of(0.3, "0.4")),
        ):
            if value:
                self.add("settings", setting=setting, value=value)

    def sites(self):
        self.plants, self.warehouses = self.names("P", 0, 1, 2, 2), self.names("W", 2, 3)
        self.has_bom = bool(self.plants) and self.chance(0.6)
        self.suppliers = self.names("S", 1, 2) if self.has_bom or not self.plants else []
        if not self.plants and self.chance(0.5):
            self.suppliers = []
        self.customers = self.names("C", 2, 3, 4) + ["W1"] * self.chance(0.25)
        self.standing = []
        for site in self.suppliers:
            self.place(site, "supplier", fixed_cost=self.maybe(0.3, 10, 60))
        for role, sites in (("plant", self.plants), ("warehouse", self.warehouses)):
            for site in sites:
                self.facility(site, role, may_be_closed=site != sites[0])
        for site in self.customers:
            self.place(
                site,
                "customer",
                status=self.one_of(0.1 * (site == "C2"), "closed"),
                single_source=self.one_of(0.15, "no", "product", "customer"),
                shipment_weight=self.maybe(0.1, 1, 3),
            )
        for site in self.sample(self.suppliers + self.plants + self.warehouses, 2 * bool(self.outcomes)):
            share, period = self.choice([0, 0.5, 0.5]), self.choice(["*", self.periods[-1]])
            self.add("disruptions", site=site, outcome="future2", period=period, capacity_share=share)

    def place(self, site, role, **values):
        x, y = self.randint(0, 100), self.randint(0, 100)
        self.add("sites", site=site, role=role, x=x, y=y, **values)

    def facility(self, site, role, may_be_closed):
        status = self.one_of(0.3, "open", "open", "closed" if may_be_closed else "candidate")
        stands, has_levels, is_priced = self.chance(0.4), self.chance(0.3), self.chance(0.75)
        self.standing += [site] * (stands or status == "open")
        self.place(
            site,
            role,
            status=status,
            existing="yes" if stands else None,
            initial_level=self.one_of(0.5 * (stands and has_levels), "small", "large"),
            group=self.one_of(0.5, "north"),
            fixed_cost=self.maybe(is_priced, 30, 300) or 0,
            opening_cost=self.maybe(0.6 * is_priced, 50, 400),
            closing_cost=self.maybe(0.5 * is_priced, -150, 150),
            capacity=self.maybe(0.5, 90, 400),
            min_throughput=self.maybe(0.2 * is_priced, 5, 40),
            handling_cost=self.maybe(0.4, 0.1, 2),
            storage_capacity=self.maybe(0.3, 30, 150),
        )
        for level, size in (("small", 1), ("large", 3))[: 2 * has_levels]:
            self.add(
                "levels",
                site=site,
                level=level,
                capacity=self.maybe(0.8, 60 * size, 120 * size),
                min_throughput=self.maybe(0.15, 3 * size, 15 * size),
                fixed_cost=self.maybe(0.8 * is_priced, 30 * size, 90 * size),
                opening_cost=self.maybe(0.4 * is_priced, 30 * size, 90 * size),
                handling_cost=self.maybe(0.5, 0, 3 / size),
            )

    def goods(self):
        self.items = self.names("item", 1, 2)
        has_part = self.has_bom and self.chance(0.5)
        self.products = self.items + ["ore"] * self.has_bom + ["part"] * has_part
        for product in self.products:
            volume, weight = (self.choice([0, 0.2, 0.5, 1, 1, 1, 1.5, 2]) for _ in range(2))
            self.add("products", product=product, volume=volume, weight=weight)
        recipes = [(item, "part" if has_part else "ore") for item in self.items] * self.has_bom
        recipes += [("part", "ore"), ("item1", "ore")][: has_part * self.choice([1, 2])]
        for product, material in recipes:
            self.add("bom", product=product, material=material, quantity=self.choice([0.1, 0.5, 1, 2]))
        for site in self.suppliers:
            capacity = self.maybe(0.6 * (site != "S1"), 30, 200)
            price, emissions = self.randint(0, 4), self.maybe(0.5, 0, 2)
            self.add("supply", supplier=site, price=price, capacity=capacity, emissions=emissions)
        for site in self.plants:
            for product in self.products:
                if product != "ore" and (site == "P1" or self.chance(0.7)):
                    self.recipe(site, product)
        has_stock = self.chance(0.65)
        for site in self.plants + self.warehouses:
            if self.chance(0.2):
                capacity, product = self.maybe(0.7, 40, 110), self.choice(self.items)
                self.add("handling", site=site, product=product, capacity=capacity, unit_cost=0.5)
            if has_stock and self.chance(0.7):
                self.add("storage", site=site, product="*", holding_cost=self.maybe(1, 0.1, 3))
                self.add(
                    "storage",
                    site=site,
                    product=self.choice(self.items if site in self.warehouses else self.products),
                    holding_cost=self.maybe(1, 0, 9),
                    initial_stock=self.maybe(0.4 * (site in self.standing), 5, 90),
                    min_stock=self.maybe(0.2, 2, 15),
                )

    def recipe(self, site, product):
        self.add(
            "production",
            site=site,
            product=product,
            unit_cost=self.randint(1, 6),
            workload=self.one_of(0.5, 0.0, 0.2, 0.5, 1.5),
            capacity=self.maybe(0.2, 90, 250),
            setup_cost=self.maybe(0.3, 20, 200),
            min_quantity=self.maybe(0.2, 20, 90) if site != "P1" else self.maybe(0.15, 5, 30),
            emissions=self.maybe(0.5, 0, 4),
        )

    def demand(self):
        terms = self.choice(["firm", "firm", "shortage", "shortage", "price"])
        for customer in self.customers:
            for item in self.items:
                is_optional = terms != "firm" and self.chance(0.85)
                values = {
                    "price": self.maybe(is_optional and terms == "price", 15, 60),
                    "shortage_cost": self.maybe(
                        is_optional and (terms != "price" or self.chance(0.3)), 8, 70
                    ),
                    "min_share": self.one_of(0.25 * is_optional, 0.3, 0.8),
                }
                for period in self.periods:
                    for outcome in self.outcomes or [None]:
                        quantity = self.randint(3, 30) * self.chance(0.85)
                        keys = {"customer": customer, "product": item, "period": period, "outcome": outcome}
                        self.add("demand", **keys, quantity=quantity, **values)

    def rates(self):
        has_source = bool(self.plants or self.suppliers)
        pairs = [("warehouse", "customer")] + [("supplier", "plant")] * self.has_bom
        pairs += [("plant" if self.plants else "supplier", "warehouse")] * has_source
        pairs += [("warehouse", "warehouse")] * (has_source and self.chance(0.4))
        pairs += [("plant", "plant")] * (len(self.plants) > 1 and "part" in self.products)
        pairs += [("plant", "customer")] * (bool(self.plants) and self.chance(0.3))
        for origin, destination in pairs:
            in_shipments = self.chance(0.3)
            self.add(
                "rates",
                origin=origin,
                destination=destination,
                mode="road",
                cost_per_distance=round(self.uniform(0.02, 0.08) * (5 if in_shipments else 1), 3),
                base_cost=self.maybe(0.4, 0, 2),
                min_cost=self.maybe(0.5 * in_shipments, 5, 15),
                shipment_weight=5 if in_shipments else None,
                shipment_volume=self.maybe(0.5 * in_shipments, 3, 8),
                emissions_per_distance=0.02,
                speed=20,
                max_distance=self.maybe(0.15, 70, 110),
            )
        self.trunk = pairs[1] if len(pairs) > 1 else pairs[0]

    def lanes(self):
        kind = self.choice(["none", "none", "trucks", "discount"])
        if kind != "none":
            ends = dict(zip(("origin", "destination"), self.trunk, strict=True))
            self.add("rates", **ends, mode="rail", cost_per_distance=0.01, speed=10)
        if kind == "trucks":
            self.add(
                "lane_levels",
                mode="rail",
                level="wagon",
                fixed_cost=self.randint(10, 50),
                capacity=self.randint(20, 40),
                volume_capacity=self.maybe(0.4, 15, 40),
                min_quantity=self.maybe(0.3, 5, 20),
                max_count=self.choice([2.0, float("inf")]),
            )
        if kind == "discount":
            self.add("lane_levels", mode="rail", level="spot", capacity=60, cost_per_weight=2.5)
            self.add("lane_levels", mode="rail", level="contract", min_quantity=60, fixed_cost=30)
        for origin, destination in (("W1", "W2"), ("W2", "C1")):
            if self.chance(0.3):
                self.add(
                    "lanes",
                    origin=origin,
                    destination=destination,
                    mode="shuttle",
                    period=self.choice(["*", "*", "1"]),
                    unit_cost=self.maybe(1, 0.1, 1),
                    time=1,
                    fixed_cost=self.maybe(0.6, 5, 40),
                    capacity=self.maybe(0.4, 30, 60),
                    min_quantity=self.maybe(0.3, 5, 30),
                )

    def limits(self):
        item, some = self.choice(self.items), self.choice(["each", "W1", "warehouse"])
        kinds = [
            ("open_sites", 150, {"site": "warehouse", self.choice(["min", "max"]): 2}),
            ("flow", 4, {"origin": some, "product": self.one_of(0.5, item, "each"), "max": 70}),
            ("flow", 6, {"origin": some, "product": self.one_of(0.5, item), "min": self.randint(5, 60)}),
            ("share_within", 400, {"destination": self.one_of(0.3, "each"), "distance": 55, "min": 0.6}),
            ("share_within", 400, {"product": self.one_of(0.5, item), "time": 3, "min": 0.7}),
            ("mean_distance", 9, {"destination": self.one_of(0.3, "each"), "max": self.randint(40, 70)}),
            ("emissions", 1.5, {"max": self.randint(150, 900)}),
            ("investment", 0.8, {"site": self.one_of(0.3, "warehouse"), "max": self.randint(100, 700)}),
        ]
        if self.plants:
            bound = {self.choice(["min", "max"]): self.randint(20, 90)}
            kinds.append(("production", 8, {"site": self.choice(["each", "P1"]), "product": item, **bound}))
        for number, (measure, penalty, row) in enumerate(self.sample(kinds, self.choice([0, 1, 2, 3]))):
            period = self.one_of(0.5, "total", self.periods[-1])
            row |= {"period": period, "penalty": self.one_of(0.7, float(penalty))}
            self.add("limits", limit=f"rule{number + 1}", measure=measure, **row)
        if self.chance(0.1):
            self.add("settings", setting="max_warehouses", value="2")
