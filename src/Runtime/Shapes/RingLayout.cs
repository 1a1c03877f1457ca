using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>Where each ring of a shape stood in the polygons that it was made from.</summary>
/// <param name="Places">For each chain, its place among all the rings as they were given.</param>
/// <param name="Shells">For each chain, the chain that is the shell of its polygon.</param>
internal sealed record RingLayout(int[] Places, int[] Shells)
{
    public bool IsHole(int chain) => Shells[chain] != chain;

    public ShapeParts PartsOf(Shape shape)
    {
        var polygons = Enumerable
            .Range(0, Places.Length)
            .OrderBy(chain => Places[chain])
            .GroupBy(chain => Shells[chain], chain => RingOf(shape.VerticesOf(chain)))
            .Select(rings => ShapeParts.Factory.CreatePolygon(rings.First(), [.. rings.Skip(1)]));
        return new() { Areas = { ShapeParts.Combine(polygons) } };
    }

    private static LinearRing RingOf(ReadOnlySpan<Vertex> vertices) =>
        ShapeParts.Factory.CreateLinearRing(Array.ConvertAll(vertices.ToArray(), Chains.ToCoordinate));
}
