"""A method that tells whether its kernel was compiled in the process that runs it."""

from scnd.search.compiled import kernel


@kernel
def one():
    return 1


def warm_up():
    one()


def run(network, search):
    search.record(compiled_here=bool(one.stats.cache_misses))
