using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>The DE-9IM matrix of a point, a set of points or an empty shape against anything, from point location alone.</summary>
internal static class PointRelate
{
    public static Matrix Compute(in Figure points, in Figure other, bool isGeographic, BoundaryRule rule)
    {
        var matrix = Matrix.Apart;
        for (int i = 0; i < points.PointCount; i++)
            matrix = matrix.With(Part.Interior, Locate(points.PointAt(i, isGeographic), other, isGeographic, rule), 0);

        if (other.Shape is { Dimension: > 0 } shape)
        {
            matrix = matrix.With(Part.Exterior, Part.Interior, shape.Dimension);
            if (shape.Dimension == 2)
                return shape.TrueBoundary is { IsEmpty: true } ? matrix : matrix.With(Part.Exterior, Part.Boundary, 1);

            for (int i = 0; i < shape.Ends.Count; i++)
            {
                if (shape.Ends.IsBoundaryAt(i, rule) && Locate(shape.Ends[i], points, isGeographic, rule) == Part.Exterior)
                    return matrix.With(Part.Exterior, Part.Boundary, 0);
            }

            return matrix;
        }

        for (int i = 0; i < other.PointCount; i++)
        {
            if (Locate(other.PointAt(i, isGeographic), points, isGeographic, rule) == Part.Exterior)
                return matrix.With(Part.Exterior, Part.Interior, 0);
        }

        return matrix;
    }

    public static Part Locate(Vertex point, in Figure figure, bool isGeographic, BoundaryRule rule) =>
        figure.Shape is not null ? PointLocator.Locate(point, figure.Shape, rule)
        : Globe.SamePlace(point, figure.Position.XY, isGeographic) ? Part.Interior
        : Part.Exterior;
}
