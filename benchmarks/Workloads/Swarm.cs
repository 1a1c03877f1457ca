using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

/// <summary>Points in no spatial order, each with its own fixed step.</summary>
internal sealed class Swarm
{
    private readonly (double X, double Y)[] _steps;

    private Swarm(int count, Func<(double X, double Y)> place, Func<double, (double X, double Y)> stepAtLatitude)
    {
        (X, Y, _steps) = (new double[count], new double[count], new (double, double)[count]);
        for (int i = 0; i < count; i++)
        {
            (X[i], Y[i]) = place();
            _steps[i] = stepAtLatitude(Y[i]);
        }
    }

    public double[] X { get; }

    public double[] Y { get; }

    /// <summary>Spread evenly over a box, with steps of 0.0003°.</summary>
    public static Swarm Uniform(int count, Envelope extent)
    {
        var random = new Random(1);
        return new(count, () => random.PlaceIn(extent), _ => random.Step(0.0003));
    }

    /// <summary>Spread normally round centres, with steps of 15 m.</summary>
    public static Swarm Clustered(int count, Coordinate[] centres, double spreadInMeters)
    {
        var random = new Random(1);
        return new(count, () => random.PlaceNear(centres, spreadInMeters), latitude => RandomPlaces.ToDegrees(random.Step(15), latitude));
    }

    /// <summary>Spread evenly over a square of degrees round each centre.</summary>
    public static Swarm Around(int count, Coordinate[] centres, double degrees, double stepInMeters)
    {
        var random = new Random(1);
        return new(
            count,
            () => random.PlaceAround(centres, degrees),
            latitude => RandomPlaces.ToDegrees(random.Step(stepInMeters), latitude)
        );
    }

    public void Step(int point) => (X[point], Y[point]) = (X[point] + _steps[point].X, Y[point] + _steps[point].Y);

    public void StepAll()
    {
        for (int point = 0; point < X.Length; point++)
            Step(point);
    }
}
