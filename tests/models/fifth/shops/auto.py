def run(network, search):
    _, sales, rent = network
    search.prove(search.offer(sales > rent))
