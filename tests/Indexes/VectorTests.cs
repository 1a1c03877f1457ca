using CsCheck;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Tests.Indexes;

/// <summary>Each piece of vector code against the plain version beside it.</summary>
public class VectorTests
{
    private static readonly Gen<double> Values = Gen.Frequency(
        (20, Gen.Int[-3, 3].Select(value => (double)value)),
        (1, Gen.OneOf(double.NaN, 1e300, 1 + 1e-12))
    );

    [Theory]
    [InlineData(0, 1, true)]
    [InlineData(-120, 0.3, true)]
    [InlineData(5e6, 2000, true)]
    [InlineData(1e16, 1e15, true)]
    [InlineData(5e6, 1, false)]
    [InlineData(0, 1e-22, false)]
    public void Rough_parity_is_right_or_in_doubt_however_near_an_edge(double centre, double radius, bool canSettle)
    {
        var (random, settled) = (new Random(1), 0);
        for (int round = 0; round < 100; round++)
        {
            var circle = Wkt.Circle(centre, centre, radius * (1 + random.NextDouble()), random.Next(3, 20));
            var shape = ShapeFactory.Create(circle, ShapeKind.Polygon, Space.Planar);
            Vertex[] points = [.. Enumerable.Range(0, 640).Select(_ => NearAnEdgeOf(shape))];
            int[] results = new int[points.Length];
            var box = shape.Box.Grown(radius, radius);

            RingParity.Locate([.. points.Select(at => (float)at.X)], [.. points.Select(at => (float)at.Y)], box, shape.Edges, results);

            foreach (var (point, result) in points.Zip(results).Where(each => each.Second != RingParity.InDoubt))
                Assert.Equal(PointLocator.Locate(point, shape), result == RingParity.Inside ? Part.Interior : Part.Exterior);
            settled += results.Count(result => result != RingParity.InDoubt);
        }

        Assert.True(!canSettle || settled > 10_000, $"{settled}");

        Vertex NearAnEdgeOf(Shape shape)
        {
            var (edge, along) = (random.Next(shape.Edges.Vertices.Length - 1), random.Next(3) * random.NextDouble() / 2);
            var (a, b, off) = (shape[edge], shape[edge + 1], radius * Math.Pow(10, -9 * random.NextDouble()));
            return new(a.X + along * (b.X - a.X) + off * random.Next(-1, 2), a.Y + along * (b.Y - a.Y) + off * random.Next(-1, 2));
        }
    }

    [Fact]
    public void Safe_regions() =>
        Gen.Select(Values.Array[64].Array[4], Gen.ULong)
            .Sample(
                (columns, moved) =>
                {
                    var regions = new SafeRegions();
                    regions.Reserve(hot: new(), slots: 64);
                    for (int slot = 0; slot < 64; slot++)
                        regions.Set(slot, new(columns[2][slot] - 3, columns[3][slot] - 3, columns[2][slot] + 3, columns[3][slot] + 3));
                    Assert.Equal(
                        regions.EscapedPlainly(0, moved, columns[0], columns[1]),
                        regions.Escaped(0, moved, columns[0], columns[1])
                    );
                }
            );

    [Fact]
    public void Box_nodes() =>
        Gen.Int[-3, 3]
            .Array[2]
            .Array[1, 9]
            .Sample(corners =>
            {
                FloatBox[] boxes = [.. corners.Select(at => new FloatBox(at[0], at[1], at[0] + 2, at[1] + 1))];
                var node = default(BoxNode);
                node.Empty();
                for (int lane = 0; lane < boxes.Length - 1; lane++)
                    node[lane] = boxes[lane];
                Assert.Equal(node.LanesMeetingPlainly(boxes[^1]), node.LanesMeeting(boxes[^1]));
            });

    [Fact]
    public void Coordinate_checks() =>
        Values
            .Array[0, 20]
            .Sample(values => Assert.Equal(PositionBatch.AllWithinPlainly(values, 3), PositionBatch.AllWithin(values, 3)), iter: 1000);
}
