"""Values too large for one Kafka record, cut into chunks and joined again."""

from collections.abc import Iterator
from dataclasses import replace

from aiokafka import ConsumerRecord

from antfleet_services.runtime.kafka.records import MAX_VALUE_BYTES, Record

_CHUNK_HEADER = "antfleet-chunk"


def in_chunks(record: Record) -> Iterator[Record]:
    """Cuts a record into chunks that Kafka takes.

    Send them in one transaction, so that their offsets are consecutive.
    """
    whole = record.value or b""
    starts = range(0, len(whole) or 1, MAX_VALUE_BYTES)
    for number, start in enumerate(starts, start=1):
        yield record._replace(
            # Compaction keeps one record per key, so each chunk needs its own.
            key=record.key if number == 1 else b"%s/%d" % (record.key, number),
            value=whole[start : start + MAX_VALUE_BYTES],
            headers=(*record.headers, (_CHUNK_HEADER, b"%d/%d" % (number, len(starts)))),
        )


class Chunks:
    """Joins the chunks of one partition again."""

    def __init__(self) -> None:
        self._run: list[ConsumerRecord] = []

    def add(self, record: ConsumerRecord) -> ConsumerRecord | None:
        """Returns the whole record, at its last chunk's offset, if this chunk completes one.

        Compaction can leave stray chunks of a value that has been replaced. Those are dropped.
        """
        if record.value is None:
            return record
        label = dict(record.headers).get(_CHUNK_HEADER, b"1/1")
        number, count = map(int, label.split(b"/"))
        if number == 1:
            self._run = []
        elif number != len(self._run) + 1 or record.offset != self._run[-1].offset + 1:
            self._run = []
            return None
        self._run.append(record)
        if number < count:
            return None
        run, self._run = self._run, []
        value = b"".join(chunk.value or b"" for chunk in run)
        return replace(record, key=run[0].key, value=value)
