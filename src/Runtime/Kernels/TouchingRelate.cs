using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>The matrix of shapes that touch exactly, and of collections, from NetTopologySuite's RelateNG. It allocates.</summary>
internal static class TouchingRelate
{
    public static Matrix Compute(Shape a, Shape b, BoundaryRule rule)
    {
        // Preparing pays off for the larger shape, which is also the likelier to be met again.
        if (a.Edges.Vertices.Length < b.Edges.Vertices.Length)
            return Compute(b, a, rule).Transposed();

        var found = a.Prepared(rule).Evaluate(b.Linework);
        var matrix = Matrix.Apart;
        for (int cell = 0; cell < 8; cell++)
            matrix = matrix.With((Part)(cell / 3), (Part)(cell % 3), (int)found[(Location)(cell / 3), (Location)(cell % 3)]);
        return matrix;
    }
}
