"""Fixtures for the tests against the real node."""

import pytest
from graph import Feed, Graph
from messages import TRACKED


@pytest.fixture
def graph():
    with Graph() as made:
        yield made


@pytest.fixture
def start(graph):
    """Starts the node with these parameters, and returns a feed that it listens to."""

    def started(kind=TRACKED, qos=200, **parameters):
        feed = Feed(graph, kind, qos)
        graph.start(**parameters)
        feed.connect()
        return feed

    return started
