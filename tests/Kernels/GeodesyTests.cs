using CsCheck;
using NetTopologySuite.Geometries;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Tests.Kernels;

/// <summary>Lengths and areas on the ellipsoid, against stored values from GeographicLib.</summary>
public class GeodesyTests
{
    private const Space Earth = Space.Geographic;

    [Fact]
    public void Points_are_as_far_apart_as_GeodSolve_says_to_a_millimetre() => Assert.All(Repository.ReadNumbers("geodesics.csv"), row =>
        {
            var (a, b) = (Point(row[0], row[1]), Point(row[2], row[3]));
            Assert.Equal(row[4], Geometric.Distance(a, b, Earth), 0.0005);
            Assert.Equal(Geometric.Distance(a, b, Earth), Geometric.Distance(b, a, Earth));
            Assert.True(Geometric.PointsWithin(a, b, row[4] + 0.001, Earth));
            Assert.False(row[4] > 0.001 && Geometric.PointsWithin(a, b, row[4] - 0.001, Earth));
        });

    [Fact]
    public void Edges_are_as_far_apart_as_a_search_with_GeodSolve_says_to_a_centimetre() =>
        Assert.All(Repository.ReadNumbers("edge-distances.csv"), row =>
        {
            var (a, b) = (row[0] == row[2] && row[1] == row[3] ? Point(row[0], row[1]) : Line(row[..4]), Line(row[4..8]));
            Assert.Equal(row[8], Geometric.Distance(a, b, Earth), 0.005);
            Assert.True(Geometric.Within(b, a, row[8] + 0.005, Earth));
            Assert.False(Geometric.Within(b, a, row[8] - 0.005, Earth));
        });

    [Fact]
    public void Straight_distances_agree_with_CartConvert()
    {
        var rows = Repository.ReadNumbers("earth-centred.csv");
        Assert.All(rows.Zip(rows.Skip(1)), pair =>
        {
            var (a, b) = pair;
            double expected = (new Vertex3(a[3], a[4], a[5]) - new Vertex3(b[3], b[4], b[5])).Length;
            Assert.Equal(
                expected,
                Geometric.Distance3D(new(new Vertex3(a[0], a[1], a[2])), new(new Vertex3(b[0], b[1], b[2])), Earth),
                1e-5
            );
        });
    }

    [Fact]
    public void Areas_and_perimeters_agree_with_Planimeter() => Assert.All(Repository.ReadNumbers("triangles.csv"), row =>
        {
            var triangle = Wkt.Figure(
                Wkt.Factory.CreatePolygon([new(row[0], row[1]), new(row[2], row[3]), new(row[4], row[5]), new(row[0], row[1])]),
                Earth
            );
            Assert.Equal(1, Geometric.Length(triangle, in3D: false) / row[6], 1e-8);
            Assert.Equal(1, Geometric.Area(triangle) / row[7], 1e-6);
        });

    [Fact]
    public void The_cheap_bounds_never_contradict_the_geodesic() =>
        Gen.Select(
                Gen.Double[-180, 180],
                Gen.OneOf(Gen.Double[-90, 90], Gen.Double[89, 90]),
                Gen.Double[-1, 1].Array[2],
                Gen.Double[-7, 2.2].Array[2],
                Gen.Double[-9, 0]
            )
            .Sample(
                (lon, lat, offset, size, margin) =>
                {
                    Vertex a = new(lon, lat),
                        b =
                            new(
                                Globe.Wrap(lon + offset[0] * Math.Pow(10, size[0])),
                                Math.Clamp(lat + offset[1] * Math.Pow(10, size[1]), -90, 90)
                            );
                    double meters = Geodesic.Distance(a, b),
                        slack = 1e-4 + meters * Math.Pow(10, margin) / 2;
                    Assert.True(Geodesic.IsWithin(a, b, meters + slack));
                    Assert.False(meters > slack && Geodesic.IsWithin(a, b, meters - slack));
                    Assert.True(GeodesicMetric.Bound(Box.Around(a), Box.Around(b)) <= meters + 1e-6);
                    var reach = Globe.Grow(Box.Around(a), meters, in3D: false);
                    Assert.True(reach.Covers(b) || reach.Shifted(360).Covers(b) || reach.Shifted(-360).Covers(b));
                },
                iter: 100_000,
                threads: 1
            );

    [Theory]
    [InlineData(4, 52, 0.01)]
    [InlineData(179.5, -20, 1)]
    [InlineData(-70, 80, 3)]
    public void A_line_is_as_far_from_a_volume_as_their_nearest_samples(double lon, double lat, double size)
    {
        var volume = Wkt.Figure(
            Wkt.Read(FormattableString.Invariant($"POLYGON (({lon} {lat}, {lon + size} {lat}, {lon} {lat + size}, {lon} {lat}))")),
            Earth,
            ShapeKind.Volume,
            floor: 100,
            ceiling: 3000
        );
        Vertex3 from = new(lon + size, lat + size * 0.3, 200),
            to = new(lon + size * 0.4, lat + size * 1.2, 3500);
        var line = Wkt.Figure(
            Wkt.Factory.CreateLineString([new CoordinateZ(from.X, from.Y, from.Z), new CoordinateZ(to.X, to.Y, to.Z)]),
            Earth,
            ShapeKind.Line3D
        );

        double expected = Least(s =>
            Least(t =>
                Least(h =>
                    (
                        Globe.ToCartesian(from + (to - from) * s)
                        - Globe.ToCartesian(new(lon + size * (1 - t), lat + size * t, 100 + 2900 * h))
                    ).Length
                )
            )
        );

        Assert.Equal(expected, Geometric.Distance3D(line, volume, Earth), 0.005);

        static double Least(Func<double, double> of)
        {
            var (low, high) = (0.0, 1.0);
            for (int round = 0; round < 36; round++)
            {
                (low, high) =
                    of(double.Lerp(low, high, 0.49)) < of(double.Lerp(low, high, 0.51))
                        ? (low, double.Lerp(low, high, 0.51))
                        : (double.Lerp(low, high, 0.49), high);
            }

            return of(low);
        }
    }

    [Fact]
    public void Above_a_volume_the_distance_is_straight_down_and_beside_one_it_is_to_the_wall()
    {
        var tower = Wkt.Figure(Wkt.Box(0, -1, 1, 1), Earth, ShapeKind.Volume, floor: 0, ceiling: 5000);
        var neighbour = Wkt.Figure(Wkt.Box(1.5, -1, 2, 1), Earth, ShapeKind.Volume, floor: 1000, ceiling: 9000);

        Assert.Equal(250, Geometric.Distance3D(new(new Vertex3(0.5, 0, 5250)), tower, Earth));
        Assert.Equal(
            (Globe.EquatorRadius + 1000) * Math.Sin(0.5 * Globe.Radians),
            Geometric.Distance3D(new(new Vertex3(1.5, 0, 1000)), tower, Earth),
            0.005
        );
        Assert.Equal(
            Geometric.Distance3D(new(new Vertex3(1.5, 1, 1000)), tower, Earth),
            Geometric.Distance3D(neighbour, tower, Earth),
            0.005
        );
    }

    private static Figure Point(double lon, double lat) => new(new Vertex3(lon, lat, 0));

    private static Figure Line(double[] ends) =>
        Wkt.Figure(Wkt.Factory.CreateLineString([new(ends[0], ends[1]), new(ends[2], ends[3])]), Earth);
}
