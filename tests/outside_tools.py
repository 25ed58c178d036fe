"""Programs that share no code with the product, to read its files as their users would."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

IOAPI_PYTHON = Path(__file__).resolve().parents[1] / ".venv-ioapi/bin/python"


def output_of(program, *arguments, **environment):
    found = shutil.which(
        program, path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    )
    if found is None:
        pytest.skip(f"needs {program}: run `make tools`")
    call = [found, *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def cdo_kg_per_s(path, variable, radius_m=6_371_000):
    """The sum over the grid in each step. cdo works the areas out itself, from the coordinates."""
    bare = f"-setattribute,{variable}@cell_measures= -selname,{variable}".split()
    text = output_of(
        *("cdo", "-s", "outputf,%.10g", "-fldsum", "-vertsum", "-mul", *bare, path),
        *("-gridarea", *bare, path),
        PLANET_RADIUS=str(radius_m),
    )
    return [float(each) for each in text.split()]


def gdal_values(dataset, lon, lat):
    """Every band's value at a place."""
    text = output_of("gdallocationinfo", "-valonly", "-wgs84", dataset, lon, lat)
    return [float(each) for each in text.split()]
