using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

internal enum Motion
{
    /// <summary>Each point moves 0.0003° on its own fixed heading.</summary>
    Drift,

    /// <summary>Each point gets a fresh random position.</summary>
    Jump,
}

/// <summary>Points spread evenly over a box, in no spatial order, against polygons.</summary>
internal sealed class PointsInZones : Workload
{
    private readonly Random _random = new(1);
    private readonly Envelope _extent;
    private readonly Motion _motion;
    private readonly double[] _headings;

    public PointsInZones(Geometry[] zones, Envelope extent, int points, Motion motion)
    {
        (Zones, _extent, _motion, X, Y) = (zones, extent, motion, new double[points], new double[points]);
        _headings = [.. X.Select(_ => _random.NextDouble() * Math.Tau)];
        Scatter();
    }

    public Geometry[] Zones { get; }

    public double[] X { get; }

    public double[] Y { get; }

    public override int UpdatesPerTick => X.Length;

    public override void Advance()
    {
        if (_motion == Motion.Jump)
        {
            Scatter();
            return;
        }

        for (int i = 0; i < X.Length; i++)
            (X[i], Y[i]) = (X[i] + 0.0003 * Math.Cos(_headings[i]), Y[i] + 0.0003 * Math.Sin(_headings[i]));
    }

    public override IContender CreateProduct() => new CompiledFences(this);

    public override IContender CreateBaseline(NtsTree tree) => new NtsFences(this, tree);

    private void Scatter()
    {
        for (int i = 0; i < X.Length; i++)
            (X[i], Y[i]) = (_extent.MinX + _random.NextDouble() * _extent.Width, _extent.MinY + _random.NextDouble() * _extent.Height);
    }
}
