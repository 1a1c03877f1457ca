using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;

namespace TopologyDsl.Tests.Quality;

/// <summary>Histories of shapes as surveys give them: with jogs, T-junctions, and rounded or repeated vertices.</summary>
public class RoughHistoryTests
{
    private const int Side = 6;

    [Theory]
    [InlineData("planar in m", 10, 500_000, 4_000_000)]
    [InlineData("geographic", 0.125, 10, 50)]
    [InlineData("geographic", 0.125, 180 - Side * 0.125, -20)]
    [InlineData("geographic", 0.125, 10, 90 - Side * 0.125)]
    [InlineData("geographic", 0.125, -180, -90)]
    public void After_every_edit_overlaps_and_gaps_are_those_of_an_overlay(string space, double scale, double west, double south)
    {
        using var world = Build
            .Topo(
                $"""space {space} layer a: polygon key integer forbid Gap: a has gaps forbid Overlap: a as x relates "2********" a as y"""
            )
            .Start();
        var random = new Random(1);
        var parcels = new Geometry[Side * Side];
        int faults = 0;
        for (int step = 0; step < 100; step++)
        {
            int id = step < parcels.Length ? step : random.Next(parcels.Length);
            Coordinate[] ring = [.. RoughRing(id, random).Select(at => new Coordinate(west + scale * at.X, south + scale * at.Y))];
            parcels[id] = Wkt.Factory.CreatePolygon([.. ring, ring[0]]);
            world.Set("a", id, parcels[id]);
            if (step < parcels.Length)
                continue;

            world.Evaluate();
            var overlaps =
                from a in Enumerable.Range(0, parcels.Length)
                from b in Enumerable.Range(0, parcels.Length)
                where a < b && parcels[a].Relate(parcels[b], "2********")
                select ($"{a}", (string?)$"{b}");
            var frame = Wkt.Box(west - 1, south - 1, west + 99, south + 99);
            Assert.Equal(overlaps.Order(), world.Matches("Overlap").Order());
            Assert.Equal(frame.Difference(OverlayNGRobust.Union(parcels)).NumGeometries - 1, world.Matches("Gap").Count());
            faults += Math.Min(overlaps.Count(), world.Matches("Gap").Count());
        }
        Assert.InRange(faults, 100, int.MaxValue);
    }

    [Fact]
    public void Ends_meet_at_a_pole_and_across_the_antimeridian_through_every_edit()
    {
        using var world = Build.Topo("space geographic layer a: line key integer forbid Dangle: a has dangles").Start();
        var random = new Random(1);
        var ends = new Dictionary<int, string>();
        for (int step = 0; step < 200; step++)
        {
            int id = random.Next(6);
            int side = random.Next(2) * 2 - 1;
            bool isPolar = random.Next(2) == 0;
            int latitude = isPolar ? 90 * side : id / 2;
            ends[id] = $"{latitude}";
            string line = isPolar
                ? $"{id} {89 * side}, {id} {latitude}"
                : $"{179 * side} {latitude + id % 2 * 0.5}, {180 * side} {latitude}";
            world.Set("a", id, Wkt.Read($"LINESTRING ({line})"));
            world.Evaluate();

            Assert.Equal(ends.Count + ends.Values.CountBy(end => end).Count(place => place.Value == 1), world.Matches("Dangle").Count());
        }
    }

    [Theory]
    [InlineData(1, 0.0)]
    [InlineData(2, 0.3)]
    [InlineData(3, 0.9)]
    public void An_edit_redoes_only_the_faces_that_it_reaches_and_gives_those_of_a_full_run(int seed, double jitter)
    {
        const int Blocks = 16;
        using var engine = new TopologyEngine(Space.Planar);
        var streets = new LineLayer<int>(engine, "streets");
        var blocks = new PolygonizedLayer(engine, "blocks", streets);
        var random = new Random(seed);
        var lines = new Dictionary<int, LineString>();
        for (int id = 0; id < 2 * Blocks * Blocks; id++)
            streets.Set(id, lines[id] = Street(id, shift: 0));
        engine.Evaluate();

        for (int step = 0; step < 120; step++)
        {
            int id = random.Next(2 * Blocks * Blocks);
            if (random.Next(3) > 0)
                streets.Set(id, lines[id] = Street(id, jitter));
            else if (lines.Remove(id))
                streets.Remove(id);
            engine.Evaluate();

            var plain = new Polygonizer();
            plain.Add(OverlayNGRobust.Union((Geometry)Wkt.Factory.CreateMultiLineString([.. lines.Values])));
            Assert.Equal(Areas(plain.GetPolygons()), Areas(blocks.Keys.Select(key => blocks.Get(key).Geometry)));
        }
        Assert.InRange(blocks.FullRuns, 1, 10);

        LineString Street(int id, double shift)
        {
            var (y, x) = Math.DivRem(id / 2, Blocks);
            return new([new(x, y), new(x + id % 2 + shift * random.NextDouble(), y + 1 - id % 2 + shift * random.NextDouble())]);
        }

        static IEnumerable<double> Areas(IEnumerable<Geometry> faces) => faces.Select(face => Math.Round(face.Area, 7)).Order();
    }

    /// <summary>A cell of a slanted grid. A vertex added to its east side is rounded, and so seldom lies on the neighbour's edge.</summary>
    private static IEnumerable<Coordinate> RoughRing(int id, Random random)
    {
        var (row, column) = Math.DivRem(id, Side);
        var from = Corner(column + 1, row);
        var to = Corner(column + 1, row + 1);
        Coordinate[] between = random.Next(6) switch
        {
            0 => [from],
            1 => [new((from.X + to.X) / 2, row + 0.5)],
            2 => [new(Math.Round(from.X + (to.X - from.X) / 3, 3), row + 0.333)],
            3 => [new(from.X - 0.25, row + 0.5), new(Math.Min(from.X + 0.25, Side), row + 0.5)],
            _ => [],
        };
        return [Corner(column, row), from, .. between, to, Corner(column, row + 1)];

        static Coordinate Corner(int x, int y) => new(x % Side == 0 ? x : x + y % 2 / 8.0, y);
    }
}
