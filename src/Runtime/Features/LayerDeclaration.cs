using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>What is fixed about a layer when it is made.</summary>
internal sealed record LayerDeclaration(string Name, ShapeKind Shape, Space Space, LayerOptions Options, LayerRole Role);
