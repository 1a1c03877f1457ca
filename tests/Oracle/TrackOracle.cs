using NetTopologySuite.Geometries;
using NetTopologySuite.LinearReferencing;

namespace TopologyDsl.Tests.Oracle;

/// <summary>A device's report, at a time in seconds.</summary>
internal sealed record Report(long Car, int Time, Coordinate Place, Data Data);

/// <summary>A feature that stands still. Its key is its place in its layer.</summary>
internal sealed record Landmark(Geometry Shape, Data Data);

/// <summary>An event of one car. A counted rule's has no partner.</summary>
internal sealed record TrackEvent(string Rule, long? Partner, double Time, TransitionKind Kind, ExitReason Reason);

/// <summary>
/// The plain meaning of a tracked layer: one device alone, each fix as it is taken, every partner tested. Cars are each rule's target,
/// and no fix may lie on a boundary.
/// </summary>
internal sealed class TrackOracle(Scenario scenario, Dictionary<LayerSpec, Landmark[]> landmarks)
{
    private readonly LayerSpec _cars = scenario.Layers[^1];
    private readonly Dictionary<(RuleSpec Rule, long? Partner), Match> _matches = [];
    private readonly HashSet<(RuleSpec Rule, long Partner)> _pairs = [];
    private readonly List<TrackEvent> _events = [];
    private readonly List<Report> _jumps = [];
    private Report? _accepted;

    /// <summary>The events of a device that falls silent for good after its last report.</summary>
    public List<TrackEvent> Play(IEnumerable<Report> reports)
    {
        double expiry = double.PositiveInfinity;
        foreach (var report in reports)
        {
            if (report.Time >= expiry)
                Expire(expiry);
            expiry = report.Time + _cars.Expire ?? double.PositiveInfinity;
            if (report.Data.V >= 0)
                Judge(report);
            FireTimers(report.Time);
        }

        if (_cars.Expire is not null)
            Expire(expiry);
        FireTimers(double.MaxValue);
        return _events;
    }

    private static double LengthOf(RuleSpec rule, Landmark landmark) =>
        (rule.LengthFromSource is null ? rule.Length : landmark.Data.R) ?? 0;

    /// <summary>The stretches of a path that meet a landmark, as parts of its length.</summary>
    private static IEnumerable<(double From, double To)> Visits(RuleSpec rule, Landmark landmark, LineString path)
    {
        if (landmark.Shape is Point site)
        {
            var leg = new LineSegment(path[0], path[1]);
            double nearest = leg.ProjectionFactor(site.Coordinate);
            double half =
                Math.Sqrt(Math.Pow(LengthOf(rule, landmark), 2) - Math.Pow(leg.DistancePerpendicular(site.Coordinate), 2)) / leg.Length;
            return nearest + half > 0 && nearest - half < 1 ? [(nearest - half, nearest + half)] : [];
        }

        var common = path.Intersection(landmark.Shape);
        return Enumerable
            .Range(0, common.IsEmpty ? 0 : common.NumGeometries)
            .Select(i => common.GetGeometryN(i).Coordinates.Select(place => path[0].Distance(place) / path.Length).ToList())
            .Select(parts => (parts.Min(), parts.Max()))
            .Order();
    }

    private static CrossingDirection DirectionOf(Geometry line, LineString path, double part)
    {
        var edge = new LocationIndexedLine(line).Project(new LineSegment(path[0], path[1]).PointAlong(part)).GetSegment(line);
        return edge.OrientationIndex(path[1]) > 0 ? CrossingDirection.Leftward : CrossingDirection.Rightward;
    }

    private bool Agree(Report from, Report to) => from.Place.Distance(to.Place) <= _cars.Tracking!.TopSpeed * (to.Time - from.Time);

    private void Judge(Report report)
    {
        var from = _accepted;
        if (from is not null && !Agree(from, report))
        {
            _jumps.Add(report);
            if (_jumps is not [.., var first, var second, _] || !Agree(first, second) || !Agree(second, report))
                return;
            from = null;
        }

        _jumps.Clear();
        _accepted = report;
        foreach (var rule in scenario.Rules)
        {
            foreach (var (key, landmark) in landmarks[rule.Source].Index())
                JudgePair(rule, key, landmark, from, report);
            if (rule.Count is { } count)
                Change(rule, partner: null, _pairs.Count(pair => pair.Rule == rule) == count.Least, report.Time);
        }
        FireTimers(report.Time);
        CountFix(report.Time);
    }

    private void JudgePair(RuleSpec rule, long key, Landmark landmark, Report? from, Report to)
    {
        if (rule.IsSwept && from is not null)
            Sweep(rule, key, landmark, from, to);

        var place = new Point(to.Place);
        double distance = landmark.Shape.Contains(place) ? -landmark.Shape.Boundary.Distance(place) : landmark.Shape.Distance(place);
        double beyond = distance - LengthOf(rule, landmark);
        double doubt = rule.HasAccuracy ? to.Data.R ?? 0 : 0;
        bool isIn = _pairs.Remove((rule, key)) ? beyond <= (rule.Margin ?? 0) + doubt : beyond < -doubt;
        bool holds = isIn && (!rule.IsFiltered || landmark.Data.V < to.Data.V);
        if (holds)
            _pairs.Add((rule, key));
        if (rule.Count is null)
            Change(rule, key, holds, to.Time);
    }

    private void Sweep(RuleSpec rule, long key, Landmark landmark, Report from, Report to)
    {
        var path = new LineString([from.Place, to.Place]);
        foreach (var (start, end) in Visits(rule, landmark, path))
        {
            if (rule.Direction != CrossingDirection.Any && rule.Direction != DirectionOf(landmark.Shape, path, start))
                continue;
            if (start > 1e-12)
                Change(rule, key, holds: true, from.Time + start * (to.Time - from.Time));
            if (end < 1 - 1e-12)
                Change(rule, key, holds: false, from.Time + end * (to.Time - from.Time));
        }
    }

    private void Change(RuleSpec rule, long? partner, bool holds, double time)
    {
        var match = _matches.GetValueOrDefault((rule, partner)) ?? (_matches[(rule, partner)] = new(rule, partner));
        Fire(match, time);
        if (match.Holds == holds)
            return;

        match.Holds = holds;
        match.Since = time;
        match.Fixes = 0;
        Fire(match, time);
    }

    private void FireTimers(double until)
    {
        foreach (var match in _matches.Values)
            Fire(match, until);
    }

    private void Fire(Match match, double until)
    {
        double due = match.Since + (match.Holds ? match.Rule.For : match.Rule.Linger);
        if (match.Holds != match.IsShown && match.FixesNeeded == 0 && due <= until)
            Show(match, due, ExitReason.Changed);
    }

    private void CountFix(double time)
    {
        foreach (var match in _matches.Values.Where(match => match.Holds != match.IsShown && match.FixesNeeded > 0))
        {
            if (++match.Fixes == match.FixesNeeded)
                Show(match, time, ExitReason.Changed);
        }
    }

    /// <summary>An expiry goes before a timer of the same time.</summary>
    private void Expire(double time)
    {
        FireTimers(Math.BitDecrement(time));
        foreach (var match in _matches.Values.Where(match => match.IsShown))
            Show(match, time, ExitReason.Expired);
        _matches.Clear();
        _pairs.Clear();
        _jumps.Clear();
        _accepted = null;
    }

    private void Show(Match match, double time, ExitReason reason)
    {
        match.IsShown = !match.IsShown;
        var kind = match.IsShown ? TransitionKind.Enter : TransitionKind.Exit;
        _events.Add(new(match.Rule.Name, match.Partner, time, kind, match.IsShown ? ExitReason.None : reason));
    }

    private sealed class Match(RuleSpec rule, long? partner)
    {
        public RuleSpec Rule => rule;

        public long? Partner => partner;

        public bool Holds { get; set; }

        public bool IsShown { get; set; }

        public double Since { get; set; }

        public int Fixes { get; set; }

        public int FixesNeeded => Holds ? rule.ForFixes : rule.LingerFixes;
    }
}
