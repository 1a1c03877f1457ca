using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace TopologyDsl.Benchmarks;

/// <summary>Straight distances through the WGS84 ellipsoid. Up to a kilometre they are within a micrometre of the geodesic.</summary>
internal static class ChordDistance
{
    private const double Radius = 6378137;
    private const double SquaredEccentricity = 0.0066943799901413165;

    /// <summary>Edges more than this many degrees away are not measured.</summary>
    private const double Horizon = 0.06;

    /// <summary>From a place to a point, or to the nearest edge of a line or polygon, in metres.</summary>
    public static double Between(Coordinate place, Geometry shape)
    {
        var centred = Centred(place);
        if (shape is Point point)
            return centred.Distance3D(Centred(point.Coordinate));

        return LinearComponentExtracter
            .GetLines(shape)
            .Select(line => line.Coordinates)
            .SelectMany(chain => chain.Zip(chain.Skip(1), (from, to) => new LineSegment(from, to)))
            .Where(edge => edge.Distance(place) < Horizon)
            .Select(edge => ToEdge(centred, edge))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
    }

    private static double ToEdge(CoordinateZ centred, LineSegment edge)
    {
        double low = 0;
        double high = 1;
        for (int round = 0; round < 45; round++)
        {
            double third = (high - low) / 3;
            if (At(low + third) < At(high - third))
                high -= third;
            else
                low += third;
        }

        return At(low);

        double At(double fraction) => centred.Distance3D(Centred(edge.PointAlong(fraction)));
    }

    private static CoordinateZ Centred(Coordinate place)
    {
        var longitude = Math.SinCos(double.DegreesToRadians(place.X));
        var latitude = Math.SinCos(double.DegreesToRadians(place.Y));
        double normal = Radius / Math.Sqrt(1 - SquaredEccentricity * latitude.Sin * latitude.Sin);
        double fromAxis = normal * latitude.Cos;
        return new(fromAxis * longitude.Cos, fromAxis * longitude.Sin, normal * (1 - SquaredEccentricity) * latitude.Sin);
    }
}
