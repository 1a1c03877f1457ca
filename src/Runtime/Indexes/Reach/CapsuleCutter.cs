using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Covers the reach of a feature's points and edges with <see cref="Capsule"/>s.</summary>
internal sealed class CapsuleCutter(bool isGeographic)
{
    private const double MetersPerDegree = Globe.EquatorRadius * Globe.Radians;

    /// <summary>In metres: more than the geodesic kernels can be off by.</summary>
    private const double KernelTolerance = 0.02;

    /// <summary>Edges share a capsule while they stray from its spine by no more than this part of the reach.</summary>
    private const double MostStraying = 1.0 / 128;

    private const int MostMergedEdges = 16;

    // In degrees. The scale of a flat map drifts with latitude, and no capsule may come near to meeting its own copy.
    private const double TallestSpine = 0.25;
    private const double WidestSpine = 4;
    private const double WidestReach = 45;
    private const double FurthestLatitude = 88;

    private readonly Buffer<Capsule> _capsules = new();
    private int _partner;
    private double _reach;

    // The latitudes that are reached from edges for which no flat map will do.
    private Box _northernBand;
    private Box _southernBand;

    /// <returns>Valid until the next call.</returns>
    public ReadOnlySpan<Capsule> Cut(int partner, scoped in Figure figure, double reach)
    {
        _capsules.Trim(keep: 1 << 16);
        _partner = partner;
        _reach = reach;
        _northernBand = Box.Empty;
        _southernBand = Box.Empty;
        if (figure.Shape is null)
            AddSpine(figure.Position.XY, figure.Position.XY, straying: 0);
        else
            AddEdges(figure.Shape.Edges);
        AddBand(_northernBand);
        AddBand(_southernBand);
        return _capsules.Items;
    }

    /// <summary>How far the vertices between two lie from the straight way from one to the other.</summary>
    private static double StrayingOf(Vertex[] vertices, int first, int last)
    {
        double straying = 0;
        for (int i = first + 1; i < last; i++)
            straying = Math.Max(straying, StraightDistance.ToSegment(vertices[i], vertices[first], vertices[last]));
        return straying;
    }

    /// <summary>The metres in a degree of longitude and of latitude.</summary>
    private static (double East, double North) ScaleAt(double latitude)
    {
        double cos = Globe.Cos(latitude);
        double swelling = 1 / Math.Sqrt(1 - Globe.EccentricitySquared * (1 - cos * cos));
        return (MetersPerDegree * swelling * cos, MetersPerDegree * (1 - Globe.EccentricitySquared) * swelling * swelling * swelling);
    }

    private void AddEdges(in EdgeTree edges)
    {
        double reach = isGeographic ? _reach / MetersPerDegree : _reach;
        var vertices = edges.Vertices;
        for (int first = 0, last; first < vertices.Length - 1; first = last)
        {
            last = first + 1;
            if (edges.Kinds[first] == EdgeKind.None)
                continue;

            double straying = 0;
            while (
                edges.Kinds[last] != EdgeKind.None
                && last - first < MostMergedEdges
                && StraightDistance.Between(vertices[first], vertices[last + 1]) <= 8 * reach
                && StrayingOf(vertices, first, last + 1) is var merged
                && merged <= reach * MostStraying
            )
            {
                straying = merged;
                last++;
            }
            AddInParts(vertices[first], vertices[last], straying);
        }
    }

    private void AddInParts(Vertex from, Vertex to, double straying)
    {
        double east = to.X - from.X;
        double north = to.Y - from.Y;
        int parts = isGeographic ? 1 + (int)Math.Max(Math.Abs(east) / WidestSpine, Math.Abs(north) / TallestSpine) : 1;
        var start = from;
        for (int part = 1; part <= parts; part++)
        {
            var end = part == parts ? to : new(from.X + east * part / parts, from.Y + north * part / parts);
            AddSpine(start, end, straying);
            start = end;
        }
    }

    private void AddSpine(Vertex from, Vertex to, double straying)
    {
        // A map stretches x by at most 1.01. The rest covers single precision, and the rounding of the coordinates themselves.
        var box = Box.Around(from, to);
        double slack = 1.01 * straying + 1e-6 * (box.Width + box.Height) + 1e-14 * box.Magnitude + 1e-30;
        if (isGeographic)
            AddOnGlobe(from, to, slack);
        else
            _capsules.Add(Make(from, to, stretch: 1, inner: _reach - slack, outer: _reach + slack));
    }

    /// <summary>A geodesic no longer than the reach stays in a band of latitude, so that band's extreme scales bound its length.</summary>
    private void AddOnGlobe(Vertex from, Vertex to, double slack)
    {
        double angle = (_reach + 2 * KernelTolerance) / (Globe.LeastRadius * Globe.Radians) + slack;
        double south = Math.Min(from.Y, to.Y) - angle;
        double north = Math.Max(from.Y, to.Y) + angle;
        double furthest = Math.Max(-south, north);
        if (furthest > FurthestLatitude || angle > WidestReach * Globe.Cos(furthest))
        {
            ref var band = ref from.Y > 0 ? ref _northernBand : ref _southernBand;
            band = band.Union(new(0, Math.Max(south, -91), 0, Math.Min(north, 91)));
            return;
        }

        var (mostEast, leastNorth) = ScaleAt(Math.Max(0, Math.Max(south, -north)));
        var (leastEast, mostNorth) = ScaleAt(furthest);
        float stretch = (float)((leastEast + mostEast) / (leastNorth + mostNorth));
        double inner = (_reach - KernelTolerance) / Math.Max(mostNorth, mostEast / stretch) - slack;
        double outer = (_reach + KernelTolerance) / Math.Min(leastNorth, leastEast / stretch) + slack;
        var capsule = Make(from, to, stretch, inner, outer);
        var box = capsule.Box;
        for (int shift = -720; shift <= 360; shift += 360)
        {
            if (box.MinX + shift <= 180 && box.MaxX + shift >= -180)
                _capsules.Add(capsule with { X = capsule.X + shift });
        }
    }

    private void AddBand(in Box band)
    {
        if (!band.IsEmpty)
            _capsules.Add(Make(new(0, band.MinY), new(0, band.MaxY), stretch: 0, inner: 0, outer: 1e-4));
    }

    private Capsule Make(Vertex from, Vertex to, float stretch, double inner, double outer) =>
        new(
            from.X,
            from.Y,
            (float)((to.X - from.X) * stretch),
            (float)(to.Y - from.Y),
            stretch,
            inner > 1e-30 ? (float)(inner * (1 - 1e-6)) : 0,
            (float)(outer * (1 + 1e-6)),
            _partner
        );
}
