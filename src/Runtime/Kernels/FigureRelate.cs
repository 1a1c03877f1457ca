using TopologyDsl.CompilerServices;

namespace TopologyDsl.Kernels;

/// <summary>Decides a named relation or a pattern for any two figures, seen from above.</summary>
internal static class FigureRelate
{
    public static bool Holds(in Figure a, in Figure b, Relation relation, string? pattern, BoundaryRule rule, bool isGeographic)
    {
        if (a.Shape is not { Dimension: > 0 })
            return RelationFacts.Holds(relation, pattern, PointRelate.Compute(a, b, isGeographic, rule));
        if (b.Shape is not { Dimension: > 0 })
            return RelationFacts.Holds(relation, pattern, PointRelate.Compute(b, a, isGeographic, rule).Transposed());
        return ShapeRelate.Holds(a.Shape, b.Shape, relation, pattern, rule);
    }

    public static Matrix Compute(in Figure a, in Figure b, BoundaryRule rule, bool isGeographic)
    {
        if (a.Shape is not { Dimension: > 0 })
            return PointRelate.Compute(a, b, isGeographic, rule);
        if (b.Shape is not { Dimension: > 0 })
            return PointRelate.Compute(b, a, isGeographic, rule).Transposed();
        return ShapeRelate.Compute(a.Shape, b.Shape, rule);
    }
}
