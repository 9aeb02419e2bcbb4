from scnd.search.method import Method

METHOD = Method(uses_solver=False)
