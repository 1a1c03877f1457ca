using NetTopologySuite.Geometries;
using NetTopologySuite.Index;

namespace TopologyDsl.Benchmarks;

/// <summary>
/// Rebuilds its tree over reused boxes, and compares Earth-centred chords, which at 100 m are within a nanometre of the geodesic.
/// </summary>
internal sealed class NtsCrowd(NearPoints workload, NtsTree kind) : IContender, IItemVisitor<int>
{
    private const double Radius = 6378137,
        SquaredEccentricity = 0.0066943799901413165,
        Reach = 100,
        ReachInDegrees = Reach / 110_500;

    private readonly Envelope[] _boxes = Array.ConvertAll(workload.X, _ => new Envelope());
    private readonly (double X, double Y, double Z, double CosLatitude)[] _centred = new (double, double, double, double)[
        workload.X.Length
    ];
    private readonly MatchHistory _history = new(workload.X.Length);
    private readonly Envelope _probe = new();
    private int _point;

    public long Tick()
    {
        var (x, y) = (workload.X, workload.Y);
        for (int i = 0; i < x.Length; i++)
        {
            var (longitude, latitude) = (Math.SinCos(double.DegreesToRadians(x[i])), Math.SinCos(double.DegreesToRadians(y[i])));
            double normal = Radius / Math.Sqrt(1 - SquaredEccentricity * latitude.Sin * latitude.Sin),
                fromAxis = normal * latitude.Cos;
            _centred[i] = (
                fromAxis * longitude.Cos,
                fromAxis * longitude.Sin,
                normal * (1 - SquaredEccentricity) * latitude.Sin,
                latitude.Cos
            );
            _boxes[i].Init(x[i], x[i], y[i], y[i]);
        }

        var tree = kind.Over(_boxes);
        _history.BeginTick();
        for (_point = 0; _point < x.Length; _point++)
        {
            double across = ReachInDegrees / _centred[_point].CosLatitude;
            _probe.Init(x[_point] - across, x[_point] + across, y[_point] - ReachInDegrees, y[_point] + ReachInDegrees);
            tree.Query(_probe, this);
            _history.EndTarget(_point);
        }

        return _history.EndTick();
    }

    public void VisitItem(int item)
    {
        if (item >= _point)
            return;
        var (a, b) = (_centred[item], _centred[_point]);
        if ((a.X - b.X) * (a.X - b.X) + (a.Y - b.Y) * (a.Y - b.Y) + (a.Z - b.Z) * (a.Z - b.Z) <= Reach * Reach)
            _history.Add(item);
    }

    public IEnumerable<Event> Events() => _history.Events;

    public void Dispose() { }
}
