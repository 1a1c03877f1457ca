using CsCheck;
using NetTopologySuite.Geometries;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Tests.Indexes;

/// <summary>The paths that only crowds, threads or plain shapes take, each against a slow way to the same answer.</summary>
public class ShortCutTests
{
    [Fact]
    public void A_ring_is_taken_as_plain_exactly_when_it_is_valid() =>
        Gen.Int[0, 4]
            .Array[2]
            .Array[3, 7]
            .Sample(
                corners =>
                {
                    Coordinate[] ring = [.. corners.Append(corners[0]).Select(at => new Coordinate(at[0], at[1]))];
                    var polygon = Wkt.Factory.CreatePolygon(ring);
                    bool repeats = ring.Zip(ring.Skip(1)).Any(edge => edge.First.Equals2D(edge.Second));

                    Assert.Equal(polygon.IsValid && !repeats, PlainShapes.TryCreate(polygon, ShapeKind.Polygon, Space.Planar) is not null);
                },
                iter: 20_000
            );

    [Fact]
    public void An_area_with_holes_or_parts_is_taken_as_plain_only_when_it_is_valid()
    {
        var random = new Random(1);
        int taken = 0;
        for (int trial = 0; trial < 60_000; trial++)
        {
            var area = Wkt.Factory.CreateMultiPolygon([.. Enumerable.Range(0, random.Next(1, 3)).Select(_ => Part())]);
            if (PlainAreas.TryCreate(area, Space.Planar) is null)
                continue;

            Assert.True(area.IsValid, area.AsText());
            taken += area.NumPoints > 5 ? 1 : 0;
        }
        Assert.InRange(taken, 500, 60_000);

        Polygon Part() => new(Ring(), [.. Enumerable.Range(0, random.Next(3)).Select(_ => Ring())]);

        LinearRing Ring()
        {
            int inset = random.Next(4);
            if (random.Next(2) == 0)
                return ((Polygon)Wkt.Box(inset, inset, 7 - inset, 7 - inset)).Shell;

            Coordinate[] corners = [.. Enumerable.Range(0, 3).Select(_ => new Coordinate(random.Next(8), random.Next(8)))];
            return new([.. corners, corners[0]]);
        }
    }

    [Fact]
    public void Faces_between_lines_are_those_of_a_general_overlay() =>
        Gen.Select(Gen.Int[0, 5], Gen.Int[0, 5], (x, y) => new Coordinate(x, y))
            .Array[2, 6]
            .Array[1, 5]
            .Sample(
                lines =>
                {
                    var plain = new NetTopologySuite.Operation.Polygonize.Polygonizer();
                    plain.Add(
                        NetTopologySuite.Operation.OverlayNG.OverlayNGRobust.Union(
                            (Geometry)Wkt.Factory.CreateMultiLineString([.. lines.Select(Wkt.Factory.CreateLineString)])
                        )
                    );

                    Assert.Equal(Areas(plain.GetPolygons()), Areas(Faces.Between(lines)), (first, second) =>
                        Math.Abs(first - second) < 1e-7
                    );

                    static IEnumerable<double> Areas(IEnumerable<Geometry> faces) =>
                        faces.Select(face => face.Area).Where(area => area > 1e-7).Order();
                },
                iter: 10_000
            );

    [Fact]
    public void A_long_ring_is_not_plain_once_two_vertices_are_swapped() =>
        Gen.Select(Gen.Int[1, 98], Gen.Int[1, 98])
            .Sample(
                (i, j) =>
                {
                    var ring = Wkt.Circle(0, 0, 10, 100).Coordinates;
                    (ring[i], ring[j]) = (ring[j], ring[i]);

                    Assert.Equal(
                        i == j,
                        PlainShapes.TryCreate(Wkt.Factory.CreatePolygon(ring), ShapeKind.Polygon, Space.Planar) is not null
                    );
                }
            );

    [Theory]
    [InlineData(Space.PlanarMeters, 0, 0, 1, true)]
    [InlineData(Space.PlanarMeters, 500_000, 4_000_000, 1, false)]
    [InlineData(Space.Geographic, 4, 52, 1e-5, true)]
    [InlineData(Space.Geographic, -70, -89.9, 1e-5, false)]
    [InlineData(Space.Geographic, 179.9995, 10, 1e-5, true)]
    [InlineData(Space.Geographic, 0, 89.999, 1e-5, true)]
    public void Moving_crowds_pair_as_in_a_test_of_all_pairs(Space space, double west, double south, double unit, bool isSelfJoin)
    {
        var random = new Random(1);
        using var engine = new TopologyEngine(space);
        var sources = new PointLayer<int>(engine, "sources");
        var targets = isSelfJoin ? sources : new PointLayer<int>(engine, "targets");
        var rule = engine.GetPairRule<int, int>(engine.AddDistanceRule("Near", sources, targets, Distance.Meters(5)));
        foreach (double share in new[] { 1, 1, 0.5, 0.02, 1 })
        {
            foreach (var layer in new[] { sources, targets })
            {
                foreach (int key in Enumerable.Range(0, 250).Where(_ => random.NextDouble() < share))
                    layer.Set(key, west + unit * random.Next(100), south + unit * random.Next(100));
                layer.Remove(random.Next(250));
            }

            engine.Evaluate();
            var (froms, tos) = (Places(sources), Places(targets));
            var expected = froms
                .SelectMany(a => tos.Where(b => (!isSelfJoin || a.Key < b.Key) && Apart(a.At, b.At) <= 5).Select(b => (a.Key, b.Key)))
                .ToList();
            Assert.NotEmpty(expected);
            Assert.Equal(expected.Order(), rule.GetMatches().Select(pair => (pair.Source, pair.Target)).Order());
        }

        static (int Key, Coordinate At)[] Places(PointLayer<int> layer) =>
            [.. layer.Keys.Select(key => (key, layer.Get(key).Geometry.Coordinate))];

        // At 5 m a chord is as good as the geodesic.
        double Apart(Coordinate a, Coordinate b) => space != Space.Geographic ? a.Distance(b) : Centred(a).Distance3D(Centred(b));

        static CoordinateZ Centred(Coordinate at) =>
            Globe.ToCartesian(new(at.X, at.Y, 0)) is var centred ? new(centred.X, centred.Y, centred.Z) : null!;
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(4_000_000, 0.25)]
    [InlineData(1e18, 1024)]
    public void Edits_among_still_points_match_a_fresh_test_and_so_do_later_moves(double origin, double unit)
    {
        var random = new Random(2);
        using var engine = new TopologyEngine(Space.Planar);
        var (zones, points) = (new PolygonLayer<int, int>(engine, "zones"), new PointLayer<int>(engine, "points"));
        var plain = engine.GetPairRule<int, int>(engine.AddContainmentRule("Plain", zones, points));
        PairRule<int, int>? open = null;
        for (int key = 0; key < 600; key++)
            points.Set(key, At(), At());
        for (int step = 0; step < 300; step++)
        {
            if (step == 150)
            {
                open = engine.GetPairRule<int, int>(
                    engine.AddRule(new(zones, Relation.Covers, points) { Where = RuleFilter.OnSource((int state) => state > 0) })
                );
            }

            int zone = random.Next(6);
            var triangle = new MultiPoint([new(At(), At()), new(At(), At()), new(At(), At())]).ConvexHull();
            if (step % 50 is 3 or 5 or 49)
                Array.ForEach([.. points.Keys.Take(step % 50 == 5 ? 600 : 60)], Nudge);
            else if (step % 7 == 0 && zones.Contains(zone))
                zones.SetFields(zone, 1 - zones.GetFields(zone));
            else if (triangle is Polygon && step % 11 != 0)
                zones.Set(zone, triangle, random.Next(2));
            else
                zones.Remove(zone);

            engine.Evaluate();
            Check(plain, (zone, point) => zone.Geometry.Contains(point));
            Check(open, (zone, point) => zone.Fields > 0 && zone.Geometry.Covers(point));
        }

        void Nudge(int key) => points.Move(key, points.Get(key).Geometry.Coordinate.X + unit / 8, points.Get(key).Geometry.Coordinate.Y);

        double At() => origin + unit * random.Next(30);

        void Check(PairRule<int, int>? rule, Func<Feature<int, int>, Geometry, bool> holds) =>
            Assert.Equal(
                rule is null
                    ? []
                    : zones
                        .Keys.SelectMany(zone =>
                            points.Keys.Where(point => holds(zones.Get(zone), points.Get(point).Geometry)).Select(point => (zone, point))
                        )
                        .Order()
                        .ToArray(),
                (rule?.GetMatches() ?? []).Select(pair => (pair.Source, pair.Target)).Order()
            );
    }

    [Fact]
    public void Sorting_in_place_agrees_with_the_framework() =>
        Gen.Select(Gen.Int[0, 40].Array[0, 600], Gen.Bool)
            .Sample(
                (values, asOrganPipes) =>
                {
                    int[] items = asOrganPipes ? [.. values.Select((_, i) => Math.Min(i, values.Length - i))] : values,
                        expected = [.. items.Order()];
                    Collections.InPlaceSort.SortInPlace(items.AsSpan());
                    Assert.Equal(expected, items);
                }
            );

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_large_batch_of_moves_goes_in_whole_or_not_at_all(int threads)
    {
        using var engine = new TopologyEngine(Space.Planar) { MaxThreads = threads };
        var points = new PointLayer<int>(engine, "points");
        int[] keys = [.. Enumerable.Range(0, 400_003)];
        double[] start = new double[keys.Length],
            x = [.. keys.Select(key => key + 0.5)],
            y = [.. keys.Select(key => -2.0 * key)];
        var handles = new FeatureHandle[keys.Length];
        points.SetRange(keys, start, start, handles: handles);

        Assert.Throws<InvalidFeatureException>(() => points.Move(handles, x, [.. y[..^1], double.NaN]));
        Assert.True(points.Store.Geometry.X.AsSpan(0, keys.Length).SequenceEqual(start));
        points.Move(handles.AsSpan(1), x.AsSpan(1), y.AsSpan(1));
        Assert.True(points.Store.Geometry.X.AsSpan(0, keys.Length).SequenceEqual([0, .. x[1..]]));
        Assert.True(points.Store.Geometry.Y.AsSpan(0, keys.Length).SequenceEqual([0, .. y[1..]]));
        (handles[300_000], handles[9]) = (handles[9], handles[300_000]);
        points.Move(handles, x, y);
        Assert.Equal(300_000.5, points.Get(9).Geometry.Coordinate.X);
    }

    [Fact]
    public void Threads_give_the_same_events_in_the_same_order()
    {
        var serial = Play(threads: 1);

        Assert.True(serial.Count > 300_000);
        Assert.True(serial.SequenceEqual(Play(threads: 2)));
        Assert.True(serial.SequenceEqual(Play(threads: 7)));

        static List<Transition<int, int>> Play(int threads)
        {
            var (random, caller, events) = (new Random(3), Environment.CurrentManagedThreadId, new List<Transition<int, int>>());
            using var engine = new TopologyEngine(Space.Planar) { MaxThreads = threads };
            var (zones, points) = (new PolygonLayer<int>(engine, "zones"), new PointLayer<int, int>(engine, "points"));
            var onCaller = RuleFilter.OnTarget(
                (int kind) => Environment.CurrentManagedThreadId == caller ? kind == 0 : throw new InvalidOperationException()
            );
            RuleId[] rules =
            [
                engine.AddContainmentRule("Plain", zones, points),
                engine.AddRule(new(zones, Relation.Covers, points) { Where = onCaller }),
            ];
            foreach (int size in new[] { 1000, 1000, 1000, 1, 1, 1000 })
            {
                for (int zone = 0, edits = zones.Count == 0 ? 200 : 2; zone < edits; zone++)
                    zones.Set(zone, Wkt.Circle(random.Next(1000), random.Next(1000), random.Next(1, 100), 12));
                for (int key = 0; key < 100_000; key++)
                    points.Set(key, (key * 7 + random.Next(size)) % 1000, (key / 100 + random.Next(size)) % 1000, key % 3);
                engine.Evaluate();
                foreach (var rule in rules)
                    events.AddRange(engine.GetPairRule<int, int>(rule).Transitions);
            }

            return events;
        }
    }
}
