"""A Ray cluster on loopback, in a process of its own. Each line of input adds or kills a node."""

import json
import os
import sys

from ray._private import utils
from ray.cluster_utils import Cluster

dashboard_port = int(sys.argv[1])
small = {"num_gpus": 0, "object_store_memory": 100_000_000}
head = {"num_cpus": 0, "include_dashboard": True, "dashboard_port": dashboard_port}
cluster = Cluster(initialize_head=True, head_node_args=small | head)
utils.get_dashboard_dependency_error = ImportError  # the other nodes start faster without metrics
nodes = []
print("ready", cluster.address, flush=True)
for line in sys.stdin:
    if (environment := json.loads(line)) is None:
        cluster.remove_node(nodes.pop(0), allow_graceful=False)
    else:
        os.environ.update(environment)
        nodes.append(cluster.add_node(num_cpus=1, **small))
        for name in environment:
            del os.environ[name]
    print("ready", flush=True)
cluster.shutdown()
