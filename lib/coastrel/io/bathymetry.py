"""Reading the sea bed from a grid on longitude and latitude, such as GEBCO's or ETOPO's."""

import re
import zipfile
from pathlib import Path

import numpy as np
import xarray as xr

from coastrel.io.sheets.notes import listed

_AXES = {"lon": ("lon", "longitude", "x"), "lat": ("lat", "latitude", "y")}
_HEIGHTS = "elevation", "z", "altitude", "topo", "band1", "rose", "height"
_NAMES = *_HEIGHTS, "depth", "bathymetry"
_METRES = re.compile(r"(m|met(re|er)s?)\b|$")


def read_elevation(
    path: str | Path, variable: str | None = None, positive: str | None = None
) -> xr.DataArray:
    """The height of the land and the sea bed on lat and lon, as `sea_grid` takes it.

    The values stay in the file until they are used, so it may cover the whole globe. `variable`
    chooses among several. `positive` is "up" for heights and "down" for depths, if the file does
    not say or says it wrongly; the result has it as an attribute.

    - The file is netCDF, or numpy's .npz with the arrays lon, lat and z, where z is negative at
      sea.
    - Longitudes may run from -180 to 180 or from 0 to 360, rows may start from the north or the
      south, and the region may cross the date line.
    - GEBCO's old form, with one long z, is read all at once.
    - Of several grids, the one with a usual name for heights is taken.
    - A variable marked positive="down" is taken as depths. If one is named as a depth or
      bathymetry, is not so marked, and has one sign, that sign is the sea. If it has both, give
      `positive`.
    - Blanks are land if the box has no other land. Otherwise they are refused, as are values beyond
      11,500 m.
    - A map projection, units other than metres, GEBCO's grid of sources, GeoTIFF and text are
      refused.
    """
    if positive not in (None, "up", "down"):
        raise ValueError(f'positive is {positive!r}, but it must be "up" or "down".')
    path = Path(path)
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {str(path)!r}. Give the path of a netCDF grid.")
    try:
        npz = path.suffix.lower() == ".npz"
        data = _arrays(path) if npz else xr.open_dataset(path, decode_times=False)
    except (OSError, EOFError, ValueError, IndexError, TypeError, zipfile.BadZipFile) as error:
        raise ValueError(
            f"{path.name} cannot be read as {'npz' if npz else 'netCDF'} "
            f"({str(error).splitlines()[0][:80]}). Download the grid as netCDF, not as GeoTIFF or "
            "text, and unzip it."
        ) from None
    try:
        field = _field(_unflattened(data), variable)
        return field.assign_attrs(positive=positive or _direction(field))
    except ValueError as error:
        data.close()
        raise ValueError(f"{path.name}: {error}") from None


def _arrays(path: Path) -> xr.Dataset:
    """numpy's archive, with the two axes and a grid. A square grid has a row for each latitude."""
    with np.load(path) as file:
        arrays = {name: file[name] for name in file.files}
    axes = {k: v for k in ("lat", "lon") for name, v in arrays.items() if name.lower() in _AXES[k]}
    if [values.ndim for values in axes.values()] != [1, 1]:
        raise ValueError(f"it needs the lists lon and lat, but has {listed(arrays)}")
    shape = len(axes["lat"]), len(axes["lon"])
    grids = {k: v if v.shape == shape else v.T for k, v in arrays.items() if v.ndim == 2}
    return xr.Dataset({name: (("lat", "lon"), grid) for name, grid in grids.items()}, axes)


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
    if not _METRES.match(unit.strip()):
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
    return field.rename({dim: name for dim, (name, _) in axes.items() if dim != name})


def _direction(field: xr.DataArray) -> str:
    """Whether its values rise upward. "Depth" and "bathymetry" are written with either sign."""
    if (said := str(field.attrs.get("positive", "")).lower()) in ("up", "down"):
        return said
    about = f"{field.name} {field.attrs.get('standard_name')}".lower()
    if str(field.name).lower() in _HEIGHTS or not re.search("dep|bath", about):
        return "up"
    sample = field.thin({dim: max(1, size // 200) for dim, size in field.sizes.items()}).to_numpy()
    if (sample > 0).any() and (sample < 0).any():
        raise ValueError(
            f"Its {field.name} has both signs, and it does not say which is the sea's. Give "
            'positive="up" if the sea is negative, or positive="down" if it is positive, as an '
            "argument or as that variable's attribute in the file."
        )
    return "down" if (sample > 0).any() else "up"


def _axis(data: xr.Dataset, dim: str) -> tuple[str, np.ndarray]:
    """Whether a dimension is "lon" or "lat", and its values."""
    for label, values in data.variables.items():
        if values.dims == (dim,):
            unit = str(values.attrs.get("units", "degrees")).lower()
            for name, side, most in ("lon", "east", 540), ("lat", "north", 90.1):
                named = str(label).lower() in _AXES[name] or unit.endswith(side)
                if named and "deg" in unit and np.abs(values.to_numpy()).max() <= most:
                    return name, values.to_numpy().astype(float)
    return "", np.empty(0)
