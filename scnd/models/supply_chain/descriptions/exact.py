from scnd.search.method import Method

METHOD = Method(mb_per_thousand_flows=5)
