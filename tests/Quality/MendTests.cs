using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.RelateNG;

namespace TopologyDsl.Tests.Quality;

public class MendTests
{
    private const int Side = 6;
    private const string Left = "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))";

    private const string CoverageRules = """
        layer a: polygon key integer
        forbid Invalid: a is invalid
        forbid Overlap: a as x relates "2********" a as y
        forbid Gap:     a has gaps
        forbid Repeat:  a has repeats
        """;

    /// <summary>The result is judged by NetTopologySuite alone.</summary>
    [Theory]
    [InlineData("planar in m", 1, 500_000, 4_000_000)]
    [InlineData("geographic", 1e-5, -71.1, 42.3)]
    public void Faults_planted_in_a_sound_coverage_are_mended_and_nothing_else_changes(
        string space,
        double scale,
        double east,
        double north
    )
    {
        var type = Build.Topo($"space {space}\n{CoverageRules}").LoadTopology();
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            var corners = Enumerable
                .Range(0, (Side + 1) * (Side + 1))
                .Select(i => new Coordinate(
                    east + scale * (i % (Side + 1) * 15 + Shift(2)),
                    north + scale * (i / (Side + 1) * 15 + Shift(2))
                ))
                .ToArray();
            Coordinate[][] rings = [.. Enumerable.Range(0, Side * Side).Select(id => RingOf(id, corners))];
            int[] spoilt = random.GetItems([7, 8, 9, 13, 14, 15, 19, 20, 21], 5);
            foreach (int id in spoilt)
                rings[id] = Spoil(rings[id], random, () => scale * Shift(0.2));
            Geometry[] given = [.. rings.Select(ring => Wkt.Factory.CreatePolygon([.. ring, ring[0]]))];
            using var world = Start(type, given);

            var mends = world.Engine.Mend();

            var mended = GeometriesOf(world);
            Assert.NotEmpty(mends);
            Assert.Empty(world.Engine.GetFindings());
            Assert.All(mended, parcel => Assert.True(parcel.IsValid));
            Assert.DoesNotContain(
                mended.SelectMany((a, i) => mended[..i].Select(b => RelateNG.Relate(a, b, "2********"))),
                overlap => overlap
            );
            Assert.Equal(
                0,
                Assert.IsType<Polygon>(OverlayNGRobust.Union(mended)).Holes.Count(hole => new Polygon(hole).Area > 1e-6 * scale * scale)
            );
            Assert.All(mended.Index(), each => Assert.InRange(each.Item.Area / given[each.Index].Area, 0.9, 1.1));
            Assert.All(
                mended.Index().Where(each => each.Index % Side == 5 || each.Index >= 30),
                each => Assert.Same(given[each.Index], each.Item)
            );
            Assert.Equal(
                Enumerable.Range(0, given.Length).Where(id => !ReferenceEquals(given[id], mended[id])),
                mends.Select(mend => int.Parse(mend.Id, null)).Distinct().Order()
            );
            using var again = Start(type, mended);
            Assert.Empty(again.Engine.Mend());

            double Shift(double most) => most * (2 * random.NextDouble() - 1);
        }
    }

    [Theory]
    [InlineData("a has mismatches", $"{Left}; POLYGON ((10 0, 20 0, 10 5, 10 0))", 0, "POLYGON ((0 0, 10 0, 10 5, 10 10, 0 10, 0 0))")]
    [InlineData("a is invalid", "POLYGON ((0 0, 9 0, 9 0, 0 0))", 0, "POLYGON EMPTY")]
    [InlineData("a is invalid", "POLYGON ((0 0, 8 8, 8 0, 0 8, 0 0))", 0, "MULTIPOLYGON (((0 0, 4 4, 0 8, 0 0)), ((8 8, 8 0, 4 4, 8 8)))")]
    [InlineData("a has crossings", "LINESTRING (0 0, 8 8); LINESTRING (8 0, 0 8)", 1, "LINESTRING (8 0, 4 4, 0 8)")]
    [InlineData("a has repeats tolerance 1 cm", "LINESTRING (0 0, 0 0, 4 0, 4.005 0)", 0, "LINESTRING (0 0, 4.005 0)")]
    [InlineData(
        "a has spikes under 5 deg",
        "POLYGON ((40 5.1, 10 5.2, 0 9, 0 0, 10 5, 40 5.1))",
        0,
        "POLYGON ((10 5.2, 0 9, 0 0, 10 5, 10 5.2))"
    )]
    [InlineData("a has dangles tolerance 5 cm", "LINESTRING (0 0, 8 0); LINESTRING (4 0.03, 4 9)", 0, "LINESTRING (0 0, 4 0, 8 0)")]
    [InlineData("a has dangles tolerance 5 cm", "LINESTRING (0 0, 8 0); LINESTRING (4 0.03, 4 9)", 1, "LINESTRING (4 0, 4 9)")]
    [InlineData(
        "a has cracks under 5 cm",
        $"{Left}; POLYGON ((10.02 0, 20 0, 20 10, 10.02 10, 10.02 0))",
        0,
        "POLYGON ((0 0, 10 0, 10.02 0, 10.02 10, 10 10, 0 10, 0 0))"
    )]
    public void Each_kind_of_fault_has_its_mend(string rule, string features, int id, string expected)
    {
        using var world = Start(
            Build.Topo($"space planar in m layer a: geometry key integer forbid R: {rule}").LoadTopology(),
            Read(features)
        );

        Assert.NotEmpty(world.Engine.Mend());

        Assert.Equal(Wkt.Read(expected).Normalized(), GeometriesOf(world)[id].Normalized());
        Assert.Empty(world.Engine.Mend());
    }

    [Theory]
    [InlineData(MergeTarget.Border, 10, "1", 2)]
    [InlineData(MergeTarget.Largest, 10, "0", 2)]
    [InlineData(MergeTarget.Smallest, 10, "1", 2)]
    [InlineData(MergeTarget.Border, 1.9, null, 0)]
    public void A_gap_goes_to_the_chosen_neighbour_unless_it_is_too_large(MergeTarget merge, double maxArea, string? winner, double area)
    {
        var parcels = Read($"{Left}; POLYGON ((10 0, 15 0, 15 10, 10 10, 10 6, 11 6, 11 4, 10 4, 10 0))");
        using var world = Start(Build.Topo($"space planar in m\n{CoverageRules}").LoadTopology(), parcels);

        var mends = world.Engine.Mend(new() { Merge = merge, MaxArea = maxArea });

        Assert.Equal((winner, area), (mends.SingleOrDefault(mend => mend.Area != 0)?.Id, mends.Sum(mend => mend.Area)));
    }

    [Fact]
    public void A_small_parcel_inside_another_is_kept_and_an_accepted_fault_is_left()
    {
        var type = Build.Topo($"space planar in m\n{CoverageRules}").LoadTopology();
        using var world = Start(type, Read($"{Left}; POLYGON ((1 1, 2 1, 2 2, 1 2, 1 1))"));
        world.Evaluate();

        Assert.Empty(world.Engine.Mend(new() { Accepted = new(world.Engine.GetFindings()) }));
        Assert.Equal(-1, Assert.Single(world.Engine.Mend(new() { Merge = MergeTarget.Largest })).Area);
        Assert.Equal([99, 1], GeometriesOf(world).Select(parcel => parcel.Area));
    }

    [Theory]
    [InlineData("LINESTRING (0 0, 0.001 0, 0 0)")]
    [InlineData("POLYGON ((0 0, 9 0, 9 0, 9 0, 0 0))")]
    public void Dropping_vertices_never_leaves_nothing(string feature)
    {
        var type = Build.Topo("space planar in m layer a: geometry key integer forbid R: a has repeats tolerance 1 cm").LoadTopology();
        using var world = Start(type, Read(feature));

        Assert.Empty(world.Engine.Mend());
        Assert.Single(world.Engine.GetFindings());
    }

    private static Geometry[] Read(string features) => [.. features.Split(';').Select(Wkt.Read)];

    private static Coordinate[] RingOf(int id, Coordinate[] corners)
    {
        int first = id / Side * (Side + 1) + id % Side;
        return [corners[first], corners[first + 1], corners[first + Side + 2], corners[first + Side + 1]];
    }

    /// <summary>Moves a corner, bends a side, doubles a vertex, or ties a small loop.</summary>
    private static Coordinate[] Spoil(Coordinate[] ring, Random random, Func<double> shift)
    {
        var middle = new LineSegment(ring[0], ring[1]).MidPoint;
        return random.Next(4) switch
        {
            0 => [Near(ring[0]), .. ring[1..]],
            1 => [ring[0], Near(middle), .. ring[1..]],
            2 => [ring[0], .. ring],
            _ => [ring[0], Near(middle), Near(middle), Near(middle), .. ring[1..]],
        };

        Coordinate Near(Coordinate place) => new(place.X + shift(), place.Y + shift());
    }

    private static Driven Start(Type topology, Geometry[] features)
    {
        var world = new Driven((TopologyEngine)Activator.CreateInstance(topology)!);
        foreach (var (id, feature) in features.Index())
            world.Set("a", id, feature);
        return world;
    }

    private static Geometry[] GeometriesOf(Driven world)
    {
        var layer = (Layer<long, NoFields>)world["a"];
        return [.. layer.Keys.Order().Select(id => layer.Get(id).Geometry)];
    }
}
