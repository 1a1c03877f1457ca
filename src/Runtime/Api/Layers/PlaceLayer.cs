namespace TopologyDsl;

/// <summary>The gaps or nodes that one rule has found. As a layer of their own, they enter, exit and are saved like any feature.</summary>
internal sealed class PlaceLayer(TopologyEngine engine, string name)
    : Layer<string, NoFields>(engine, name, ShapeKind.Geometry, null, LayerRole.Places);
