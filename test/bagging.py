"""Writes bags for the tests, with rosbags."""

from messages import CARLA, TRACKED, objects_message
from rigs import HOST, LEAD, later, ns
from rosbags import rosbag1
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from collprob_ros.formats.cdr.description import built_in_types
from collprob_ros.formats.compose import odometry_message
from collprob_ros.formats.objects.derived import other_distribution
from collprob_ros.formats.registry import ODOMETRY_TYPE


def typestore_of(types):
    """A rosbags store with these layouts."""

    def node(field):
        item = (Nodetype.NAME, field.type) if "/" in field.type else (Nodetype.BASE, (field.type, 0))
        if field.sequence or field.length:
            return Nodetype.SEQUENCE if field.sequence else Nodetype.ARRAY, (item, field.length)
        return item

    store = get_typestore(Stores.EMPTY)
    store.register(
        {name: ([], [(field.name, node(field)) for field in fields]) for name, fields in types.items()}
    )
    return store


STORE = typestore_of(built_in_types())


def drive(frames=20, kind=TRACKED, bodies=(LEAD,), objects="/objects", odometry="/odom", frame="map"):
    """(topic, type, time, bytes) at 10 Hz."""
    for k in range(frames):
        stamp = ns(k / 10)
        if odometry:
            yield odometry, ODOMETRY_TYPE, stamp, odometry_message(stamp, later(HOST, k / 10))
        yield (
            objects,
            kind,
            stamp + 1000,
            objects_message(kind, stamp, [later(b, k / 10) for b in bodies], frame),
        )


def write_bag(path, records, storage="mcap", compression=None, store=STORE):
    """A folder. `compression` is FILE, MESSAGE or STORAGE."""
    writer = Writer(path, version=8, storage_plugin=StoragePlugin[storage.upper()])
    if compression:
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, kind, time, data in sorted(records, key=lambda record: record[2]):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic], time, data)
    return path


def write_ros1_bag(path, records, compression=None):
    """As the CARLA bridge for ROS 1 records: headers have a sequence number, and shapes no polygon."""
    old = other_distribution(built_in_types())
    name = "std_msgs/msg/Header"
    first = typestore_of({**old, name: (old[name][1]._replace(name="seq", type="uint32"), *old[name])})
    second, writer, connections = typestore_of(old), rosbag1.Writer(path), {}
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    writer.chunk_threshold = 4000
    with writer:
        for topic, kind, time, data in records:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=first)
            if kind == CARLA:
                data = second.serialize_cdr(STORE.deserialize_cdr(data, kind), kind)
            writer.write(connections[topic], time, second.cdr_to_ros1(data, kind))
    return path
