from scnd.models.common.schema import shared_settings, sites_table
from scnd.tables.schema import Number, Schema

SCHEMA = Schema(
    "shops", (sites_table(("shop",), Number("sales"), Number("rent")),), shared_settings("shops"), ()
)


def build(data):
    shops = data.sites("shop")
    sites = data.view("sites", site=shops)
    return shops, sites["sales"], sites["rent"]
