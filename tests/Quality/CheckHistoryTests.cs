using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;

namespace TopologyDsl.Tests.Quality;

/// <summary>Random edits and restarts, with each check worked out again from all the features by NetTopologySuite alone.</summary>
public class CheckHistoryTests
{
    /// <summary>In degrees. It is about 108 m at the equator, and exact in binary.</summary>
    private const double Unit = 1.0 / 1024;

    private const string Rules = """
        layer parcels: polygon key integer
        layer roads:   line key integer
        layer holes = gaps of parcels
        forbid Hole:     holes is valid
        forbid Crack:    parcels has cracks under 20 m
        forbid Mismatch: parcels has mismatches where id % 3 != 0
        forbid Overlap:  parcels as a relates "2********" parcels as b
        forbid Spike:    roads has spikes under 50 deg
        forbid Repeat:   roads has repeats
        forbid Crossing: roads has crossings
        forbid Island:   roads has islands
        forbid Dangle:   roads has dangles where id % 2 = 0
        """;

    private readonly SortedDictionary<int, Geometry> _parcels = [];
    private readonly SortedDictionary<int, Geometry> _roads = [];
    private readonly Dictionary<int, double> _lengths = [];

    [Theory]
    [InlineData("planar in m", 108, 500_000)]
    [InlineData("geographic", Unit, 10)]
    [InlineData("geographic", Unit, 180 - 4 * Unit)]
    public void After_every_edit_each_check_finds_what_a_plain_search_does(string space, double scale, double east)
    {
        var type = Build.Topo($"space {space}\n{Rules}").LoadTopology();
        var random = new Random(1);
        var world = new Driven((TopologyEngine)Activator.CreateInstance(type)!);
        HashSet<string> seen = [];
        for (int step = 0; step < 150; step++)
        {
            for (int edit = step == 0 ? 40 : random.Next(1, 4); edit > 0; edit--)
                Edit(world, random, place => new(east + scale * place.X, scale * place.Y));
            if (step % 10 == 9)
            {
                using var old = world;
                world = new Driven((TopologyEngine)Activator.CreateInstance(type)!).LoadedFrom(old);
            }
            world.Evaluate();

            var findings = world.Engine.GetFindings();
            Assert.Equal(Expected().Order(), findings.Select(Describe).Order());
            Assert.All(findings, finding => Assert.False(finding.Geometry.IsEmpty, finding.Message));
            seen.UnionWith(findings.Select(finding => finding.Rule));
        }

        world.Dispose();
        Assert.Equal(9, seen.Count);

        static string Describe(Finding finding) =>
            finding.Rule is "Hole" or "Dangle" ? finding.Rule : $"{finding.Rule} {finding.Source} {finding.Target}".Trim();
    }

    /// <summary>A square of a grid, whose sides may fall short by an eighth or a half, or reach into the next.</summary>
    private static Geometry Parcel(int id, Random random)
    {
        double[] sides = [2, 2, 2, 2, 2, 1.875, 1.5, 2.5];
        int x = id % 4 * 2;
        int y = id / 4 * 2;
        return Wkt.Box(x, y, x + random.GetItems(sides, 1)[0], y + random.GetItems(sides, 1)[0]);
    }

    private static LineString Road(Random random)
    {
        List<Coordinate> path = [new(random.Next(8), random.Next(8))];
        while (path.Count < 2 || random.Next(2) == 0 || path.TrueForAll(path[0].Equals2D))
        {
            int length = random.Next(1, 3);
            path.Add(new(path[^1].X + length * random.Next(-1, 2), path[^1].Y + length * random.Next(-1, 2)));
        }
        return new([.. path]);
    }

    private static IEnumerable<(int A, int B, Geometry First, Geometry Second)> Pairs(SortedDictionary<int, Geometry> layer) =>
        from a in layer
        from b in layer
        where a.Key < b.Key
        select (a.Key, b.Key, a.Value, b.Value);

    private static bool LiesInsideEdge(Geometry corners, Geometry area) =>
        corners.Coordinates.Except(area.Coordinates).Any(corner => area.Boundary.Intersects(new Point(corner)));

    private static bool FaceEachOther(Envelope a, Envelope b)
    {
        double east = Math.Max(a.MinX, b.MinX) - Math.Min(a.MaxX, b.MaxX);
        double north = Math.Max(a.MinY, b.MinY) - Math.Min(a.MaxY, b.MaxY);
        return (east == 0.125 && north < -0.2) || (north == 0.125 && east < -0.2);
    }

    private static bool HasSpike(Geometry road)
    {
        var path = CoordinateArrays.RemoveRepeatedPoints(road.Coordinates);
        path = path[0].Equals2D(path[^1]) ? [.. path, path[1]] : path;
        return Enumerable.Range(1, path.Length - 2).Any(i => AngleUtility.AngleBetween(path[i - 1], path[i], path[i + 1]) < 0.87);
    }

    private static IEnumerable<LineSegment> Segments(Geometry road) =>
        road.Coordinates.Zip(road.Coordinates.Skip(1), (from, to) => new LineSegment(from, to)).Where(segment => segment.Length > 0);

    private void Edit(Driven world, Random random, Func<Coordinate, Coordinate> place)
    {
        bool isParcel = random.Next(2) == 0;
        var (layer, features) = isParcel ? ("parcels", _parcels) : ("roads", _roads);
        int id = random.Next(16);
        features.Remove(id);
        if (random.Next(8) == 0)
        {
            world.Remove(layer, id);
            return;
        }

        features[id] = isParcel ? Parcel(id, random) : Road(random);
        var placed = Shapes.Chains.Map(features[id], chain => [.. chain.Select(place)]);
        world.Set(layer, id, placed);
        if (!isParcel)
            _lengths[id] = CompilerServices.Geometric.Length(Wkt.Figure(placed, world.Engine.Space), in3D: false);
    }

    private List<string> Expected()
    {
        var open = Wkt.Box(-9, -9, 99, 99).Difference(OverlayNGRobust.Union(_parcels.Values));
        List<string> found = [.. Enumerable.Repeat("Hole", open.NumGeometries - 1), .. Islands().Select(id => $"Island {id}")];
        foreach (var (a, b, first, second) in Pairs(_parcels))
        {
            Add(FaceEachOther(first.EnvelopeInternal, second.EnvelopeInternal), $"Crack {a} {b}");
            Add((a % 3 != 0 || b % 3 != 0) && (LiesInsideEdge(first, second) || LiesInsideEdge(second, first)), $"Mismatch {a} {b}");
            Add(first.Relate(second, "2********"), $"Overlap {a} {b}");
        }
        foreach (var (a, b, first, second) in Pairs(_roads))
        {
            var shared = Wkt.Factory.CreateMultiPointFromCoords([.. first.Coordinates.Intersect(second.Coordinates)]);
            var met = first.Intersection(second);
            Add(met.Length > 0 || met.Coordinates.Except(shared.Coordinates).Any(), $"Crossing {a} {b}");
        }
        foreach (var (id, road) in _roads)
        {
            Add(HasSpike(road), $"Spike {id}");
            Add(Segments(road).Count() < road.NumPoints - 1, $"Repeat {id}");
            foreach (var end in new[] { road.Coordinates[0], road.Coordinates[^1] })
                Add(id % 2 == 0 && _roads.Values.SelectMany(Segments).Count(segment => segment.Distance(end) < 1e-9) == 1, "Dangle");
        }
        return found;

        void Add(bool holds, string finding) => found.AddRange(holds ? [finding] : []);
    }

    /// <summary>Lengths on the globe differ a little by direction, so they are taken from the engine's own measure.</summary>
    private IEnumerable<int> Islands()
    {
        var networks = _roads.Keys.ToDictionary(id => id, id => id);
        foreach (var (a, b, _, _) in Pairs(_roads).Where(pair => pair.First.Intersects(pair.Second)))
        {
            var (kept, merged) = (networks[a], networks[b]);
            networks.Keys.Where(id => networks[id] == merged).ToList().ForEach(id => networks[id] = kept);
        }
        return _roads
            .Keys.GroupBy(id => networks[id])
            .OrderByDescending(network => Math.Round(network.Sum(id => _lengths[id]), 6))
            .Skip(1)
            .SelectMany(network => network);
    }
}
