"""Writes MCAP files with the options of rosbag2's storage plugin, which rosbags' writer lacks."""

import collections
import struct
import zlib

import lz4.frame
from bagging import STORE

from collprob_ros.offline.bags.compression import zstd

MAGIC = b"\x89MCAP0\r\n"
PACKERS = {"": bytes, "lz4": lz4.frame.compress, "zstd": zstd.compress}
OPTIONS = (
    "noChunking",
    "noChunkCRC",
    "noMessageIndex",
    "noSummary",
    "noSummaryCRC",
    "noRepeatedSchemas",
    "noRepeatedChannels",
    "noChunkIndex",
    "noStatistics",
)


def sized(data):
    data = data.encode() if isinstance(data, str) else data
    return struct.pack("<I", len(data)) + data


def record(kind, *parts):
    body = b"".join(parts)
    return struct.pack("<BQ", kind, len(body)) + body


def by_channel(values):
    return sized(b"".join(struct.pack("<HQ", *pair) for pair in values.items()))


def schema_of(kind):
    """Encoding and text. rosbag2 has none for a type that it cannot find, such as an action's feedback."""
    if kind not in STORE.fielddefs:
        return "unknown", ""
    return "ros2msg", STORE.generate_msgdef(kind, ros_version=2)[0]


def _chunk(place, rows, compression, options):
    """The chunk with its message indexes, and its entry in the summary. `rows` are channel, time, bytes."""
    plain = b""
    entries = collections.defaultdict(bytes)
    for channel, time, (declarations, message) in rows:
        entries[channel] += struct.pack("<QQ", time, len(plain) + len(declarations))
        plain += declarations + message
    packed = PACKERS[compression](plain)
    times = struct.pack("<QQ", min(row[1] for row in rows), max(row[1] for row in rows))
    checked = struct.pack("<QI", len(plain), 0 if "noChunkCRC" in options else zlib.crc32(plain))
    chunk = record(6, times, checked, sized(compression), struct.pack("<Q", len(packed)), packed)
    indexes, places = b"", {}
    for channel in [] if "noMessageIndex" in options else entries:
        places[channel] = place + len(chunk) + len(indexes)
        indexes += record(7, struct.pack("<H", channel), sized(entries[channel]))
    extent = struct.pack("<QQ", place, len(chunk)) + by_channel(places) + struct.pack("<Q", len(indexes))
    return chunk + indexes, record(
        8, times, extent, sized(compression), struct.pack("<QQ", len(packed), len(plain))
    )


def write_mcap(path, records, options=(), compression="", per_chunk=7, schemas=schema_of):
    """`records` are (topic, type, time, bytes), as written. A topic `name#2` is a second channel."""
    channels, rows, repeated_schemas, repeated_channels = {}, [], b"", b""
    for topic, kind, time, data in records:
        declarations = b""
        if topic not in channels:
            number = channels[topic] = len(channels) + 1
            schema = record(3, struct.pack("<H", number), sized(kind), *map(sized, schemas(kind)))
            names = map(sized, (topic.partition("#")[0], "cdr", b""))
            channel = record(4, struct.pack("<HH", number, number), *names)
            declarations = schema + channel
            repeated_schemas += schema
            repeated_channels += channel
        message = record(5, struct.pack("<HIQQ", channels[topic], 0, time, time), data)
        rows.append((channels[topic], time, (declarations, message)))

    out = MAGIC + record(1, sized("ros2"), sized("")) + record(12, sized("rosbag2"), sized(b""))
    chunk_indexes = b""
    for k in range(0, len(rows), per_chunk):
        if "noChunking" in options:
            out += b"".join(b"".join(row[2]) for row in rows[k : k + per_chunk])
        else:
            chunk, index = _chunk(len(out), rows[k : k + per_chunk], compression, options)
            out += chunk
            chunk_indexes += index
    out += record(15, bytes(4))

    totals = struct.pack("<QHIIII", len(rows), len(channels), len(channels), 0, 1, 0)
    times = struct.pack("<QQ", min(row[1] for row in rows), max(row[1] for row in rows))
    parts = {
        "noRepeatedSchemas": repeated_schemas,
        "noRepeatedChannels": repeated_channels,
        "noStatistics": record(11, totals, times, by_channel(collections.Counter(row[0] for row in rows))),
        "noChunkIndex": chunk_indexes,
    }
    summary = b"".join(part for name, part in parts.items() if not {name, "noSummary"} & set(options))
    summary += struct.pack("<BQQQ", 2, 20, len(out) if summary else 0, 0)
    checksum = struct.pack("<I", 0 if "noSummaryCRC" in options else zlib.crc32(summary))
    path.write_bytes(out + summary + checksum + MAGIC)
    return path
