using NetTopologySuite.Geometries;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Areas and lengths. On the globe they are integrated along edges that are straight in longitude and latitude.</summary>
internal static class Measures
{
    /// <summary>In degrees of latitude. Over this much, three-point quadrature is right to about one part in 1e12.</summary>
    private const double LongestStep = 2;

    private static readonly double Eccentricity = Math.Sqrt(Globe.EccentricitySquared);

    public static double Area(Shape shape)
    {
        if (double.IsNaN(shape.Measured.Area))
            shape.Measured = shape.Measured with { Area = MeasureArea(shape) };
        return shape.Measured.Area;
    }

    /// <summary>
    /// The length of the lines and the perimeter of the areas. With <paramref name="in3D"/>, a 3D line's climb counts too.
    /// </summary>
    public static double Length(Shape shape, bool in3D)
    {
        if (in3D && double.IsNaN(shape.Measured.Length3D))
            shape.Measured = shape.Measured with { Length3D = MeasureLength(shape, in3D) };
        if (!in3D && double.IsNaN(shape.Measured.Length))
            shape.Measured = shape.Measured with { Length = MeasureLength(shape, in3D) };
        return in3D ? shape.Measured.Length3D : shape.Measured.Length;
    }

    private static double MeasureArea(Shape shape)
    {
        var area = shape.Overlapping?.Union ?? shape;
        double total = 0;
        foreach (var part in area.Parts.Areas)
        {
            for (int i = 0; i < part.NumGeometries; i++)
            {
                var polygon = (Polygon)part.GetGeometryN(i);
                total += RingArea(polygon.Shell.CoordinateSequence, shape.IsGeographic);
                foreach (var hole in polygon.Holes)
                    total -= RingArea(hole.CoordinateSequence, shape.IsGeographic);
            }
        }

        return total;
    }

    private static double MeasureLength(Shape shape, bool in3D)
    {
        shape = shape.TrueBoundary ?? shape;
        double total = 0;
        for (int edge = 0; edge < shape.Edges.Kinds.Length; edge++)
        {
            if (shape.Edges.Kinds[edge] == EdgeKind.None)
                continue;
            var piece = Piece.Of(shape, edge, in3D && !shape.IsVolume);
            total += shape.IsGeographic ? Integrate(piece, Speed) : (piece.To - piece.From).Length;
        }

        return total;
    }

    private static double RingArea(CoordinateSequence ring, bool isGeographic)
    {
        // Measured from the first vertex's parallel, so that a small ring is not the difference of two huge numbers.
        double sum = 0,
            baseline = ring.Count == 0 ? 0
            : isGeographic ? AreaToEquator(ring.GetY(0))
            : ring.GetY(0);
        for (int i = 1; i < ring.Count; i++)
        {
            var edge = Piece.Flat(new(ring.GetX(i - 1), ring.GetY(i - 1)), new(ring.GetX(i), ring.GetY(i)));
            double mean = isGeographic
                ? (Integrate(edge, static (at, _) => AreaToEquator(at.Y)) - baseline) * Globe.Radians
                : (edge.From.Y - baseline + (edge.To.Y - baseline)) / 2;
            sum += mean * (edge.To.X - edge.From.X);
        }

        return Math.Abs(sum);
    }

    /// <summary>The area between a parallel and the equator, for each radian of longitude.</summary>
    private static double AreaToEquator(double latitude)
    {
        double sin = Math.Sin(latitude * Globe.Radians);
        return Globe.EquatorRadius
            * Globe.EquatorRadius
            * (1 - Globe.EccentricitySquared)
            / 2
            * (sin / (1 - Globe.EccentricitySquared * sin * sin) + Math.Atanh(Eccentricity * sin) / Eccentricity);
    }

    private static double Speed(Vertex3 at, Vertex3 direction)
    {
        var (sin, cos) = Math.SinCos(at.Y * Globe.Radians);
        double stretch = 1 / (1 - Globe.EccentricitySquared * sin * sin),
            normal = Globe.EquatorRadius * Math.Sqrt(stretch);
        double meridian = normal * (1 - Globe.EccentricitySquared) * stretch;
        return new Vertex3(
            (normal + at.Z) * cos * direction.X * Globe.Radians,
            (meridian + at.Z) * direction.Y * Globe.Radians,
            direction.Z
        ).Length;
    }

    /// <summary>The mean of a function of position and direction along the piece, by Gauss-Legendre quadrature.</summary>
    private static double Integrate(in Piece piece, Func<Vertex3, Vertex3, double> function)
    {
        var direction = piece.To - piece.From;
        int steps = 1 + (int)(Math.Abs(direction.Y) / LongestStep);
        double offset = Math.Sqrt(0.15) / steps,
            sum = 0;
        for (int step = 0; step < steps; step++)
        {
            double middle = (step + 0.5) / steps;
            sum +=
                8 * function(piece.From + direction * middle, direction)
                + 5
                    * (
                        function(piece.From + direction * (middle - offset), direction)
                        + function(piece.From + direction * (middle + offset), direction)
                    );
        }

        return sum / (18 * steps);
    }
}
