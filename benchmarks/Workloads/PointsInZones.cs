using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace TopologyDsl.Benchmarks;

internal enum Motion
{
    /// <summary>Each point takes its own fixed step.</summary>
    Drift,

    /// <summary>Each point gets a fresh random position.</summary>
    Jump,

    /// <summary>1,000 random points take their steps.</summary>
    Sparse,

    /// <summary>The points stand still, and 10 polygons are replaced by copies about a kilometre away.</summary>
    Edit,
}

internal sealed class PointsInZones(Geometry[] zones, Swarm points, Motion motion) : Workload
{
    private readonly Random _random = new(2);

    public Envelope JumpsWithin { get; init; } = new(points.X.Min(), points.X.Max(), points.Y.Min(), points.Y.Max());

    public Geometry[] Zones { get; } = [.. zones];

    public double[] X => points.X;

    public double[] Y => points.Y;

    /// <summary>Null when all do.</summary>
    public int[]? MovedPoints { get; private set; } = motion is Motion.Sparse or Motion.Edit ? [] : null;

    public int[] EditedZones { get; private set; } = [];

    public override int UpdatesPerTick =>
        motion switch
        {
            Motion.Sparse => 1000,
            Motion.Edit => 10,
            _ => X.Length,
        };

    public override int TimedTicks => MovedPoints is null ? base.TimedTicks : 200;

    public override void Advance()
    {
        if (motion == Motion.Drift)
            points.StepAll();
        for (int point = 0; motion == Motion.Jump && point < X.Length; point++)
            (X[point], Y[point]) = _random.PlaceIn(JumpsWithin);
        if (motion == Motion.Sparse)
            Array.ForEach(MovedPoints = Choose(X.Length), points.Step);
        foreach (int zone in EditedZones = motion == Motion.Edit ? Choose(Zones.Length) : [])
        {
            var (x, y) = _random.Step(0.01);
            Zones[zone] = AffineTransformation.TranslationInstance(x, y).Transform(zones[zone]);
        }
    }

    public override IContender CreateProduct() => new ProductFences(this);

    public override IContender CreateBaseline(NtsTree tree) =>
        MovedPoints is null ? new NtsFences(this, tree) : new NtsFewChanges(this, tree);

    private int[] Choose(int among) =>
        [.. Enumerable.InfiniteSequence(0, 1).Select(_ => _random.Next(among)).Distinct().Take(UpdatesPerTick)];
}
