import asyncio
import os

import pytest

from labdb.errors import Unavailable
from labdb.web.worker import Worker


def process_id(lab):
    return os.getpid()


def die(lab):
    os._exit(1)


def test_work_is_done_in_another_process_which_is_replaced_if_it_dies(lab, database):
    worker = Worker(database)
    with pytest.raises(Unavailable, match="cut short"):
        asyncio.run(worker.run(die, "Ana"))
    assert asyncio.run(worker.run(process_id, "Ana")) != os.getpid()
    worker.close()
