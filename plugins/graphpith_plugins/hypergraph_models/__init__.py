"""The built-in hypergraph models."""

from graphpith.plugin import HypergraphModel, hookimpl
from graphpith_plugins.hypergraph_models.edge_features import EdgeFeatures
from graphpith_plugins.hypergraph_models.given import Given
from graphpith_plugins.hypergraph_models.neighbourhood import Neighbourhood
from graphpith_plugins.hypergraph_models.node_features import NodeFeatures
from graphpith_plugins.hypergraph_models.shared_feature import SharedFeature


@hookimpl
def graphpith_hypergraph_models() -> list[type[HypergraphModel]]:
    return [NodeFeatures, EdgeFeatures, SharedFeature, Neighbourhood, Given]
