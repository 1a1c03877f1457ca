using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Enough of a feature's geometry to give it back, with nothing that its layer will use again.</summary>
/// <param name="Original">The user's own object, if there is one.</param>
/// <param name="Numbers">The position of a point, or the floor and the ceiling of a volume.</param>
internal readonly record struct LastShape(Geometry? Original, Vertex3 Numbers);
