import pytest

from antfleet.formats.json.codec import to_json
from antfleet.formats.orders.file import read_orders
from antfleet.formats.orders.types import ReadOptions
from tests.formats.orders.samples import FLEET


@pytest.fixture
def read(tmp_path):
    def read(content, fleet=FLEET, **flags):
        path = tmp_path / "orders"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_orders(path, fleet, ReadOptions(**flags))

    return read


@pytest.fixture
def read_cells(read):
    """The orders, as JSON, of a file with one more column than id and place."""

    def read_cells(header, *cells, fleet=FLEET, **flags):
        rows = [f'{number},52,5,"{cell}"' for number, cell in enumerate(cells)]
        file = read("\n".join([f"id,lat,lon,{header}", *rows]), fleet, **flags)
        assert file.refused == []
        return [to_json(filed.order) for filed in file.orders]

    return read_cells
