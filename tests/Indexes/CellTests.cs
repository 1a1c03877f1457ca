using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Indexes;

/// <summary>The tuned path at a size where cells split deeply, regions are skipped by vector, and edits happen in place.</summary>
public sealed class CellTests : IDisposable
{
    private readonly TopologyEngine _engine = new(Space.Planar);
    private readonly PolygonLayer<int> _zones;
    private readonly PointLayer<int> _points;
    private readonly PairRule<int, int> _contains,
        _covers;

    public CellTests()
    {
        (_zones, _points) = (new(_engine, "zones"), new(_engine, "points"));
        _contains = _engine.GetPairRule<int, int>(_engine.AddRule(new(_zones, Relation.Contains, _points)));
        _covers = _engine.GetPairRule<int, int>(_engine.AddRule(new(_zones, Relation.Covers, _points)));
    }

    [Theory]
    [InlineData(1, 0, 1)]
    [InlineData(2, 5e6, 1)]
    [InlineData(3, -3, 1e-4)]
    [InlineData(4, 0, 1e12)]
    public void Drifting_points_and_edited_polygons_of_every_size_match_as_they_should(int seed, double origin, double scale)
    {
        var random = new Random(seed);
        double[] x = new double[1500],
            y = new double[1500];
        for (int zone = 0; zone < 60; zone++)
            _zones.Set(zone, RandomZone());
        for (int tick = 0; tick < 40; tick++)
        {
            for (int i = 0; i < x.Length; i++)
                (x[i], y[i]) = tick == 0 || random.Next(20) == 0 ? Anywhere() : (x[i] + Step(), y[i] + Step());
            int moved = tick % 3 == 2 ? 50 : x.Length;
            _points.SetRange([.. Enumerable.Range(0, moved)], x.AsSpan(0, moved), y.AsSpan(0, moved));
            for (int edit = random.Next(4); edit > 0; edit--)
            {
                _zones.Remove(random.Next(60));
                _zones.Set(random.Next(60), RandomZone(far: random.Next(12) == 0));
            }

            _engine.Evaluate();
            AssertMatchesAreRight();
        }

        double Step() => (random.NextDouble() - 0.5) * scale * 0.05;

        // Half the points go exactly on a vertex, an edge along an axis, or a cell border.
        (double, double) Anywhere() =>
            random.Next(4) switch
            {
                0
                    when _zones.Get(_zones.Keys.ElementAt(random.Next(_zones.Count))).Geometry.Coordinates is var ring
                        && ring[random.Next(ring.Length)] is var vertex => (vertex.X, vertex.Y),
                1 => (origin + random.Next(400) / 4.0 * scale, origin + random.Next(400) / 4.0 * scale),
                _ => (origin + random.NextDouble() * 100 * scale, origin + random.NextDouble() * 100 * scale),
            };

        Geometry RandomZone(bool far = false)
        {
            double atX = origin + random.Next(100) * scale * (far ? -1000 : 1),
                atY = origin + random.Next(100) * scale,
                size = Math.Pow(2, random.Next(-6, 7)) * scale;
            return random.Next(3) switch
            {
                0 => Wkt.Box(atX - size, atY - size, atX + size, atY + size),
                1 => Wkt.Circle(atX, atY, size, random.Next(3, 400)),
                _ => Wkt.Circle(atX, atY, size, 40).Difference(Wkt.Circle(atX + size / 4, atY, size / 2, 7)),
            };
        }
    }

    [Fact]
    public void Editing_a_polygon_tests_the_points_that_it_affects_and_no_others()
    {
        for (int i = 0; i < 100; i++)
        {
            _zones.Set(i, Wkt.Box(i * 10, 0, i * 10 + 8, 8));
            _points.Set(i, i * 10 + 4, 4);
        }

        _engine.Evaluate();
        var cells = _zones.Indexes.Cells().Table;
        _zones.Set(50, Wkt.Box(502, 2, 508, 6));

        Assert.Equal(1, _engine.Evaluate().Candidates);
        Assert.Same(cells, _zones.Indexes.Cells().Table);
    }

    [Fact]
    public void Cells_are_made_finer_once_for_millions_of_points_and_give_the_same_matches()
    {
        for (int i = 0; i < 3000; i++)
        {
            _zones.Set(i, Wkt.Circle(i % 60 * 10, i / 60 * 10, 4, 8));
            _points.Set(i, i % 60 * 10 + i % 5, i / 60 * 10);
        }

        _engine.Evaluate();
        var indexes = _zones.Indexes;
        var (coarse, fine) = (indexes.Cells().Tree.Pool.Used, indexes.Cells(points: 10_000_000).Tree.Pool.Used);

        Assert.True(fine > 2 * coarse, $"{fine} against {coarse}");
        Assert.Same(indexes.Cells().Table, indexes.Cells(points: 12_000_000).Table);
        Assert.Equal(0, _engine.Evaluate(new EvaluationOptions { Full = true }).Exits);
        Assert.Equal((2400, 3000), (_contains.MatchCount, _covers.MatchCount));
    }

    [Theory]
    [InlineData(10, null)]
    [InlineData(3000, 8)]
    public void Cells_that_could_be_no_finer_are_not_rebuilt_for_millions_of_points(int zones, int? cellsPerBoundary)
    {
        for (int i = 0; i < zones; i++)
            _zones.Set(i, Wkt.Circle(i % 60 * 10, i / 60 * 10, 4, 8));
        _engine.PrepareIndex(_zones, new() { CellsPerBoundary = cellsPerBoundary });

        Assert.Same(_zones.Indexes.Cells().Table, _zones.Indexes.Cells(points: 10_000_000).Table);
    }

    [Fact]
    public void A_point_that_stays_in_its_region_is_not_looked_up_again()
    {
        _zones.Set(1, Wkt.Circle(0, 0, 100, 50));
        _points.Set(1, 1.01, 1.01);
        _engine.Evaluate();

        _points.Move(1, 1.02, 1.02);

        Assert.Equal(0, _engine.Evaluate().Candidates);
    }

    [Fact]
    public void A_polygon_that_appears_beside_a_point_is_found_when_the_point_creeps_in()
    {
        _zones.Set(1, Wkt.Box(-1000, -1000, 1000, 1000));
        _points.Set(1, 1, 1);
        _engine.Evaluate();
        _zones.Set(2, Wkt.Box(1.5, 0, 2, 2));
        _engine.Evaluate();

        _points.Move(1, 1.6, 1);
        _engine.Evaluate();

        Assert.Equal([1, 2], _contains.GetSources(1));
    }

    [Fact]
    public void A_long_run_of_small_fences_along_a_coast_leaves_no_cells_behind()
    {
        _zones.Set(0, Wkt.Circle(0, 0, 1000, 64));
        _points.Set(1, 0, 0);
        int[] used =
        [
            .. Enumerable
                .Range(0, 3000)
                .Select(i =>
                {
                    _zones.Remove(i == 0 ? -1 : i);
                    _zones.Set(i + 1, Wkt.Circle(999.5 * Math.Cos(i), 999.5 * Math.Sin(i), 1, 16));
                    _engine.Evaluate();
                    return _zones.Indexes.Cells().Tree.Pool.Used;
                }),
        ];

        Assert.InRange(used[^1], 0, used[300] * 1.5);
        Assert.InRange(_zones.Store.SlotCount, 0, 4);
    }

    [Fact]
    public void Hundreds_of_identical_polygons_all_match()
    {
        for (int zone = 0; zone < 300; zone++)
            _zones.Set(zone, Wkt.Circle(0, 0, 10, 12));
        _points.Set(1, 10, 0);
        _points.Set(2, 9, 1);

        _engine.Evaluate();

        Assert.Equal((300, 600), (_contains.MatchCount, _covers.MatchCount));
    }

    public void Dispose() => _engine.Dispose();

    private void AssertMatchesAreRight()
    {
        var points = _points.Keys.Select(key => (Key: key, _points.Get(key).Geometry.Coordinate)).ToList();
        var expected = (
            from zone in _zones.Keys
            let shape = _zones.Get(zone).Geometry
            let locator = new IndexedPointInAreaLocator(shape)
            from point in points
            where shape.EnvelopeInternal.Covers(point.Coordinate)
            select (Pair: new Pair<int, int>(zone, point.Key), Location: locator.Locate(point.Coordinate))
        ).ToList();
        Assert.Equal(
            expected.Where(each => each.Location == Location.Interior).Select(each => each.Pair).ToHashSet(),
            _contains.GetMatches().ToHashSet()
        );
        Assert.Equal(
            expected.Where(each => each.Location != Location.Exterior).Select(each => each.Pair).ToHashSet(),
            _covers.GetMatches().ToHashSet()
        );
    }
}
