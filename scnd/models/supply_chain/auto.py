"""The default method. For this model it is `exact`."""

from scnd.models.supply_chain.exact import run

__all__ = ["run"]
