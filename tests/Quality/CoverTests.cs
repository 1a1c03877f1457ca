using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.RelateNG;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Tests.Quality;

/// <summary>The kernels that work by edges, against NetTopologySuite on shapes whose crossings need no rounding.</summary>
public class CoverTests
{
    [Fact]
    public void Interiors_meet_where_RelateNG_says_so()
    {
        var random = new Random(1);
        int overlaps = 0;
        for (int round = 0; round < 6000; round++)
        {
            // Shapes made of different tiles never overlap, and touch in every way.
            var tiles = Tiles(random, 40).ToList();
            var a = Joined(tiles.Take(random.Next(1, 20)));
            var b = Joined(round % 2 == 0 ? tiles.Skip(20) : Tiles(random, random.Next(1, 5)));
            bool expected = RelateNG.Relate(a, b, "2********");

            Assert.True(expected == ShapeRelate.InteriorsMeet(ShapeOf(a), ShapeOf(b)), $"{a} {b}");
            overlaps += expected ? 1 : 0;
        }
        Assert.InRange(overlaps, 1000, 3000);
    }

    [Fact]
    public void Members_cover_what_their_union_does_and_leave_the_same()
    {
        var random = new Random(2);
        int covered = 0;
        for (int round = 0; round < 1000; round++)
        {
            Geometry[] members = [.. Enumerable.Range(0, random.Next(1, 5)).Select(_ => Joined(Tiles(random, 30)))];
            var area = Joined(Tiles(random, random.Next(1, 4)));
            var subject = round % 2 == 0 ? area : area.Boundary;
            var open = OverlayNGRobust.Overlay(subject, Joined(members), NetTopologySuite.Operation.Overlay.SpatialFunction.Difference);
            var cover = new Cover(members.Select(ShapeOf));

            Assert.True(open.IsEmpty == cover.Covers(ShapeOf(subject)), $"{subject} in {string.Join(' ', members.AsEnumerable())}");
            Assert.Equal(Size(open), cover.Uncovered(ShapeOf(subject)).Sum(Size), precision: 9);
            covered += open.IsEmpty ? 1 : 0;
        }
        Assert.InRange(covered, 100, 900);

        static double Size(Geometry part) => part is IPolygonal ? part.Area : part.Length;
    }

    [Fact]
    public void A_computed_junction_opens_a_crack_exactly_when_it_is_rounded_away_from_its_edge()
    {
        var random = new Random(3);
        HashSet<int> sides = [];
        for (int round = 0; round < 500; round++)
        {
            Coordinate low = new(710 + random.NextDouble(), 200);
            Coordinate high = new(712 + random.NextDouble(), 220);
            var junction = new LineSegment(low, high).PointAlong(0.2 + 0.6 * random.NextDouble());
            Geometry[] parcels =
            [
                Ring(new(700, 200), low, high, new(700, 220)),
                Ring(low, new(725, 200), new(725, 210), junction),
                Ring(junction, new(725, 210), new(725, 220), high),
            ];
            int side = NetTopologySuite.Algorithm.CGAlgorithmsDD.OrientationIndex(low, high, junction);
            var building = ShapeOf(Wkt.Box(705, 201, 720, 219));

            Assert.Equal(side >= 0, new Cover(parcels.Select(ShapeOf)).Covers(building));
            Assert.True(new TolerantCover(building, [.. parcels.Select(ShapeOf)], tolerance: 0.01).Covers());
            sides.Add(side);
        }
        Assert.Superset(new HashSet<int> { -1, 1 }, sides);
    }

    [Theory]
    [InlineData(Space.PlanarMeters, 1, 0, 0)]
    [InlineData(Space.Geographic, 1e-5, 5, 60)]
    [InlineData(Space.Geographic, 1e-5, 180 - 1e-4, 0)]
    public void A_tolerance_makes_no_fault_between_sound_neighbours_and_finds_points_near_their_border(
        Space space,
        double scale,
        double east,
        double north
    )
    {
        var random = new Random(4);
        for (int round = 0; round < 300; round++)
        {
            var border = Border();
            var left = Area([new(0, 0), .. border, new(0, 10)]);
            var right = Area([new(20, 0), .. border, new(20, 10)]);
            var apart = Area([new(20, 0), .. Border().Select(vertex => new Coordinate(vertex.X + 0.0161, vertex.Y)), new(20, 10)]);
            var whole = Area([new(0, 0), new(20, 0), new(20, 10), new(0, 10)]);

            Assert.True(Relates(left, Relation.Touches, right));
            Assert.False(Relates(left, Relation.Overlaps, apart));
            Assert.True(Relates(whole, Relation.Covers, left));
            Assert.True(Relates(left, Relation.Touches, At(10 + 0.003 * (random.NextDouble() - 0.5), 0.02)));
            Assert.True(Relates(left, Relation.Contains, At(9.9, 5)));
        }

        // Jogs of a few millimetres.
        Coordinate[] Border() =>
            [
                new(10, 0),
                .. Enumerable
                    .Range(0, 6)
                    .Select(i => new Coordinate(10 + random.Next(-8, 9) / 1000.0, 5 + i * 0.006 + random.Next(5) / 1000.0)),
                new(10, 10),
            ];

        Coordinate Placed(Coordinate place) => new(east + scale * place.X, north + scale * place.Y);

        Figure Area(Coordinate[] ring) => Wkt.Figure(Ring(Array.ConvertAll(ring, Placed)), space);

        Figure At(double x, double y) => Wkt.Figure(new Point(Globe.Wrap(Placed(new(x, y)).X), Placed(new(x, y)).Y), space);

        bool Relates(Figure a, Relation relation, Figure b) => Geometric.RelatesSnapped(a, b, relation, null, default, 0.01, space);
    }

    [Fact]
    public void An_overlay_with_a_large_area_is_that_with_the_whole_of_it()
    {
        var random = new Random(5);
        var large = Wkt.Circle(0, 0, 100, 4000).Difference(Wkt.Circle(0, 0, 80, 3000));
        var figure = Wkt.Figure(large);
        for (int round = 0; round < 100; round++)
        {
            var corner = large.Coordinates[random.Next(7000)];
            var small =
                round % 2 == 0
                    ? Wkt.Circle(corner.X + random.Next(-9, 9), corner.Y, 4, 5)
                    : Wkt.Box(corner.X, corner.Y, corner.X + 1, corner.Y + 1);

            var shared = Overlay.Of(OverlayOperation.Intersection, figure, Wkt.Figure(small), isGeographic: false).Shape!.Geometry;

            var expected = OverlayNGRobust.Overlay(large, small, NetTopologySuite.Operation.Overlay.SpatialFunction.Intersection);
            Assert.True(expected.IsEmpty ? shared.IsEmpty : expected.EqualsNormalized(shared), $"{expected} {shared}");
        }
    }

    private static Polygon Ring(params Coordinate[] corners) => Wkt.Factory.CreatePolygon([.. corners, corners[0]]);

    private static Shape ShapeOf(Geometry geometry) => Wkt.Figure(geometry).Shape!;

    /// <summary>Without the vertices along straight sides, so that corners lie inside edges.</summary>
    private static Geometry Joined(IEnumerable<Geometry> tiles) =>
        NetTopologySuite.Simplify.DouglasPeuckerSimplifier.Simplify(OverlayNGRobust.Union(tiles), 0);

    /// <summary>Different quarters of the squares of a grid, cut along their diagonals.</summary>
    private static IEnumerable<Geometry> Tiles(Random random, int count)
    {
        int[] all = [.. Enumerable.Range(0, 3 * 4 * 4)];
        random.Shuffle(all);
        foreach (int tile in all.Take(count))
        {
            int x = tile / 4 % 3 * 2;
            int y = tile / 12 * 2;
            Coordinate[] corners = [new(x, y), new(x + 2, y), new(x + 2, y + 2), new(x, y + 2)];
            yield return Ring(corners[tile % 4], corners[(tile + 1) % 4], new(x + 1, y + 1));
        }
    }
}
