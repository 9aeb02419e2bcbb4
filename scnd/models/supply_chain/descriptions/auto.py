from scnd.search.auto_options import AutoOptions
from scnd.search.method import Method

METHOD = Method(AutoOptions)
