"""Reading layers through GDAL, which sees only a private copy of the files that it needs."""

import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import shapely

from cystiagent.errors import InputError
from cystiagent.formats.gis.geometry import Shape, decoded_shapes
from cystiagent.formats.gis.layer import Field, check_layer_size


@contextmanager
def private_copy(files: Mapping[str, bytes]) -> Iterator[Path]:
    """A folder with these files. Whatever GDAL fails to read there is the file's fault."""
    try:
        from pyogrio.errors import DataLayerError, DataSourceError
    except ImportError:
        raise InputError(
            'GeoPackages and shapefiles need the gis extra: pip install ".[gis]". Or export the '
            "layer as GeoJSON or CSV."
        ) from None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of dropped heights and unusual metadata
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        try:
            yield Path(folder)
        except InputError:
            raise
        except (DataLayerError, DataSourceError, ValueError) as error:
            raise damaged(str(error).replace(folder, "")) from None


def damaged(reason: object) -> InputError:
    return InputError(
        "this GIS file cannot be read ({reason}). Export the layer again.", reason=reason
    )


def read_layer(
    source: str, most_rows: int, layer: str | None = None, encoding: str | None = None
) -> tuple[list[Field], list[Shape], str | None, Field]:
    """A layer's fields, shapes, coordinate system and primary key."""
    import pyogrio.raw

    info = pyogrio.read_info(source, layer, encoding=encoding, force_feature_count=True)
    check_layer_size(info["features"], len(info["fields"]), most_rows)
    meta, numbers, shapes, values = pyogrio.raw.read(
        source, layer, encoding, force_2d=True, return_fids=True, datetime_as_string=True
    )
    fields = list(zip(meta["fields"], (column.tolist() for column in values), strict=True))
    shapes = [None] * len(numbers) if shapes is None else shapes
    key = f"primary key ({info['fid_column']})", numbers.tolist() if info["fid_column"] else []
    return fields, decoded_shapes(shapes, shapely.from_wkb), meta["crs"], key


def knows_encoding(source: str) -> bool:
    """Whether GDAL can tell the encoding of a shapefile, and so gives its text as UTF-8."""
    import pyogrio

    return pyogrio.read_info(source)["encoding"] == "UTF-8"
