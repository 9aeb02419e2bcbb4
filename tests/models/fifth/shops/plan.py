import numpy as np

from scnd.models.common.verdict import Verdict


def check(network, is_open):
    _, sales, rent = network
    money = {"sales": np.array([sales @ is_open]), "rent": np.array([rent @ is_open])}
    return Verdict(float((sales - rent) @ is_open), money, [None], [])
