"""`steam.export`: a run's grid as the files that a dispersion model reads."""


def export() -> None:
    raise NotImplementedError
