"""Reading the sea bed from a netCDF file on longitude and latitude, such as GEBCO's or ETOPO's."""

from pathlib import Path

import numpy as np
import xarray as xr

from coastrel.io.sheets.notes import listed

_AXES = {"lon": ("lon", "longitude", "x"), "lat": ("lat", "latitude", "y")}
_NAMES = "elevation", "z", "altitude", "topo", "band1", "rose", "height", "depth", "bathymetry"
_METRES = "", "m", "metre", "metres", "meter", "meters"


def read_elevation(path: str | Path, variable: str | None = None) -> xr.DataArray:
    """The height of the land and the sea bed on lat and lon, as `sea_grid` takes it.

    The values stay in the file until they are used, so it may cover the whole globe. `variable`
    chooses among several. One that is a depth has the attribute positive="down".
    """
    path = Path(path)
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {str(path)!r}. Give the path of a netCDF grid.")
    try:
        data = xr.open_dataset(path, decode_times=False)
    except (OSError, ValueError, IndexError, TypeError) as error:
        raise ValueError(
            f"{path.name} cannot be read as netCDF ({str(error).splitlines()[0][:80]}). Download "
            "the grid as netCDF, not as GeoTIFF or text, and unzip it."
        ) from None
    try:
        return _field(_unflattened(data), variable)
    except ValueError as error:
        data.close()
        raise ValueError(f"{path.name}: {error}") from None


def _unflattened(data: xr.Dataset) -> xr.Dataset:
    """GMT's old form, which GEBCO used to 2014: one long z, in rows from the north."""
    if not {"x_range", "y_range", "dimension", "z"} <= set(data.variables):
        return data
    columns, rows = data["dimension"].to_numpy().astype(int)
    half = data["spacing"].to_numpy() / 2 * data["z"].attrs.get("node_offset", 0)
    (west, east), (south, north) = data["x_range"].to_numpy(), data["y_range"].to_numpy()
    lon = np.linspace(west + half[0], east - half[0], columns)
    lat = np.linspace(north - half[1], south + half[1], rows)
    z = ("lat", "lon"), data["z"].to_numpy().reshape(rows, columns)
    return xr.Dataset({"z": z}, {"lat": lat, "lon": lon})


def _field(data: xr.Dataset, variable: str | None) -> xr.DataArray:
    grids = {str(name): v.squeeze(drop=True) for name, v in data.data_vars.items()}
    grids = {name: v for name, v in grids.items() if v.ndim == 2 and "bnds" not in name}
    chosen = [name for name in grids if name.lower() in _NAMES] or list(grids)
    chosen = [name for name in grids if name == variable] if variable else chosen
    if len(chosen) != 1:
        raise ValueError(
            f"It holds the grids {listed(grids) or '(none)'}. Give a file with one grid of "
            "heights, or choose among them with variable=."
        )
    field = grids[chosen[0]]
    unit, about = (str(field.attrs.get(key, "")).lower() for key in ("units", "long_name"))
    if unit.strip() not in _METRES:
        raise ValueError(f"Its {field.name} is in {unit!r}, but it must be in metres. Convert it.")
    if "type identifier" in about or str(field.name).lower() in ("tid", "sid"):
        raise ValueError("It says where the soundings came from. Give the grid of heights.")
    axes = {dim: _axis(data, dim) for dim in map(str, field.dims)}
    if sorted(name for name, _ in axes.values()) != ["lat", "lon"]:
        raise ValueError(
            f"Its {field.name} lies on {listed(axes)}, but it must lie on longitude and latitude, "
            "in degrees. Take a grid that has no map projection."
        )
    field = field.reset_coords(drop=True).assign_coords({dim: x for dim, (_, x) in axes.items()})
    if str(field.name).lower() == "depth" and "positive" not in field.attrs:
        field.attrs["positive"] = "down"
    return field.rename({dim: name for dim, (name, _) in axes.items() if dim != name})


def _axis(data: xr.Dataset, dim: str) -> tuple[str, np.ndarray]:
    """Whether a dimension is "lon" or "lat", and its values."""
    for label, values in data.variables.items():
        if values.dims == (dim,):
            unit = str(values.attrs.get("units", "degrees")).lower()
            for name, side, most in ("lon", "east", 540), ("lat", "north", 90.1):
                named = str(label).lower() in _AXES[name] or unit.endswith(side)
                if named and "degree" in unit and np.abs(values.to_numpy()).max() <= most:
                    return name, values.to_numpy().astype(float)
    return "", np.empty(0)
