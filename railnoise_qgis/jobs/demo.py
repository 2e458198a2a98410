"""The job `demo`: the sample town, with its map and its report."""

from .runner import Result, Run, run_job


def run(run: Run) -> Result:
    """Write the town, and then what `map`, `facades` and `report` make of it."""
    folder = run.options["output"]
    town = run_job("sample", {"output": folder}, run.callback).outputs
    scene = {name: town[name] for name in ("scene", "traffic", "dem")}
    files = {"raster": folder / "levels.tif", "facades": folder / "facades.gpkg"}
    drawn = {"isophones": folder / "isophones.gpkg", "picture": folder / "map.png"}
    run_job("map", scene | drawn | {"output": files["raster"]}, run.callback)
    run_job("facades", scene | {"output": files["facades"]}, run.callback)
    page = {"scene": town["scene"], "title": "The sample town", "output": folder / "report.html"}
    run_job("report", files | page, run.callback)
    return Result(town | files | drawn | {"report": page["output"]})
