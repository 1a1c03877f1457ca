using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>
/// Takes a file's coordinates into the space of the rules, and back. It moves vertices, and the edges between stay straight.
/// </summary>
/// <param name="proj">Null if there is only scaling to do.</param>
/// <param name="operation">PROJ's part, which comes first.</param>
/// <param name="scale">From the plane's unit to that of the rules.</param>
/// <param name="heightScale">Likewise for heights.</param>
internal sealed class Transformation(ProjContext? proj, nint operation, double scale, double heightScale = 1)
{
    /// <summary>Asking PROJ which operation it used costs as much as hundreds of points.</summary>
    private const int PointsPerSample = 512;

    private long _points;

    public static Transformation None { get; } = new(null, 0, 1);

    public bool Reprojects => proj is not null;

    public bool IsNone => proj is null && scale == 1 && heightScale == 1;

    /// <summary>The accuracy in metres of each operation that PROJ has been seen to use.</summary>
    public Dictionary<string, double> Operations { get; } = [];

    /// <exception cref="BadRecordException">The point has no place in the other system.</exception>
    public (double X, double Y, double Z) Forward(double x, double y, double z)
    {
        if (proj is null)
            return (x * scale, y * scale, z * heightScale);

        (x, y) = Project(x, y, direction: 1);
        if (_points++ % PointsPerSample == 0)
        {
            var (name, accuracy) = proj.LastOperationOf(operation);
            Operations[name] = accuracy;
        }
        return (x * scale, y * scale, z * heightScale);
    }

    public (double X, double Y, double Z) Back(double x, double y, double z)
    {
        (x, y) = proj is null ? (x / scale, y / scale) : Project(x / scale, y / scale, direction: -1);
        return (x, y, z / heightScale);
    }

    public Geometry Forward(Geometry geometry) => IsNone ? geometry : Geometries.Moved(geometry, Forward);

    public Geometry Back(Geometry geometry) => IsNone ? geometry : Geometries.Moved(geometry, Back);

    private (double X, double Y) Project(double x, double y, int direction)
    {
        var moved = (X: x, Y: y);
        return ProjContext.TryTransform(operation, direction, ref moved.X, ref moved.Y)
            ? moved
            : throw new BadRecordException(
                $"the position ({x}, {y}) cannot be reprojected. Its axes may be swapped, "
                    + "or its coordinate system may not be the stated one, which --crs LAYER=CODE corrects"
            );
    }
}
